/** The instructions that get forms: what compilers make all the time, and what C libraries do with strings. */

import type { CodeReader } from "../translator/code-reader.js";
import type { Frequency } from "../translator/front-end.js";
import { INDEX, MOD, REG, RM } from "./fields.js";
import { ESP } from "./layout.js";

/**
 * By their prefixes, opcodes in hexadecimal, alone or as ranges. `/` lists values of the reg field. A letter allows only
 * an operand that is a register (r), is in memory (m), or has no index (p). An asterisk marks the frequent ones.
 */
// biome-ignore format: a table
const BY_PREFIXES: Readonly<Record<string, string>> = {
  "": `*01p *03p *09r *0bp *21r *23p *25 *29r *2bp *31r *33p *39p *3b *3c *3d *38p *05 *2d *40-5f *68 *6a *70-7f *80/7p *81/0457r
    *81/7p *83/07p *83/145r *84r *85r *88-8b *8d *90 *a1 *a8 *a9 *b8-bf *c1/457r *c2 *c3 *c6/0p *c7/0p *c9 *d1/57r *d3/457r *e8 *e9
    *eb *f6/0p *f7/023r *ff/4 *ff/26p 00-05 08-0d 11 13 19 1b 20-25 28-2d 30-35 38-3a 69 6b 80/01467 81/014567 83 84-87 8f 98 99
    a0-a5 aa ab b0-b7 c0/457r c1/01457 c6/0 c7/0 d0/45r d1/457 e3 f6/0 f7/0234567 fc fe/01 ff/0126`,
  "0f": `*1e *1f *42-4fr *80-8f *94r *95r *afr *b6 *b7 *bep 10 11 18 28 29 40-4f 57r 90-9fp a3r a4r a5r abr acr adr af b3r ba/4r
    bc bd be bf c8-cf`,
  "66": "*90 *89p *85r 01r 25 2d 39 3b 3d 81/01457p 83/0147 85 89 8b a3 a9 c1/05r c7/0 f7/0",
  "66 0f": "1f 28r 60r 62r 6cr 6e 6f 74 76 7e 7f d6m d7r dar dbr ebr efr f8r",
  f3: "c3 a4 a5 aa ab",
  "f3 0f": "*1e 10m 11m 6f 7e 7f bc",
  "f2 0f": "10 11",
  f0: "01p 29p 83/015p ff/01p",
  "f0 0f": "b1p c1p",
  "3e": "ff/24",
  "65": "*a1 *2bp *8bp 03p 33p 80/7p 83/7p 89p a0 a3 c6/0p c7/0p ff/26p",
};

interface Rule {
  readonly frequency: Frequency;
  readonly members: string | undefined;
  readonly operand: string | undefined;
}

let rules: Map<string, Rule[]> | undefined;

export function frequencyOf(code: CodeReader, pc: number): Frequency | undefined {
  rules ??= parseRules();
  let bytes = hex(code.u8(pc));
  let next = pc + 1;
  while (bytes in BY_PREFIXES) bytes += ` ${hex(code.u8(next++))}`;
  return rules.get(bytes)?.find((rule) => allows(rule, code, next))?.frequency;
}

function allows({ members, operand }: Rule, code: CodeReader, modrm: number): boolean {
  if (members && !members.includes(String(code.bits(modrm, REG)))) return false;
  if (!operand) return true;
  if (code.bits(modrm, MOD) === 3) return operand !== "m";
  return operand === "m" || (operand === "p" && (!code.is(modrm, RM, ESP) || code.is(modrm + 1, INDEX, ESP)));
}

function parseRules(): Map<string, Rule[]> {
  const parsed = new Map<string, Rule[]>();
  for (const [prefixes, list] of Object.entries(BY_PREFIXES)) {
    for (const match of list.matchAll(/(\*)?(\w\w)(?:-(\w\w))?(?:\/(\d+))?([rmp])?/g)) {
      const [, asterisk, first, last = first, members, operand] = match;
      for (let opcode = Number.parseInt(first, 16); opcode <= Number.parseInt(last, 16); opcode++) {
        const bytes = `${prefixes} ${hex(opcode)}`.trim();
        parsed.set(bytes, [
          ...(parsed.get(bytes) ?? []),
          { frequency: asterisk ? "frequent" : "common", members, operand },
        ]);
      }
    }
  }
  return parsed;
}

function hex(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}
