/** The instructions that get templates: what compilers make all the time, and what C libraries do with strings. */

import type { CodeReader } from "../ir/code-reader.js";
import type { Frequency, FrontEnd } from "../ir/front-end.js";
import { INDEX, MOD, REG, REX_MARK, REX_W, REX_X, RM, UPPER_HALF } from "./fields.js";
import { ESP } from "./layout.js";

/**
 * For each sequence of prefixes, a list of opcodes in hexadecimal, alone or as ranges. `/` is followed by the allowed
 * values of the reg field. A final letter allows only an operand that is a register (r), is in memory (m), or has no
 * index (p). An asterisk marks the frequent instructions.
 */
type Table = Readonly<Record<string, string>>;

// biome-ignore format: a table
const IN_32_BITS: Table = {
  "": `*01p *03p *09r *0bp *21r *23p *25 *29r *2bp *31r *33p *39p *3b *3c *3d *38p *05 *2d *40-5f *68 *6a *70-7f *80/7p *81/0457r
    *81/7p *83/07p *83/145r *84r *85r *88-8b *8d *90 *a1 *a8 *a9 *b8-bf *c1/457r *c2 *c3 *c6/0p *c7/0p *c9 *d1/57r *d3/457r *e8 *e9
    *eb *f6/0p *f7/023r *ff/4 *ff/26p 00-05 08-0d 11 13 18r 19 1b 20-25 28-2d 30-35 38-3a 69 6b 80/014567 81 83 84-87 8f 90-99
    a0-a5 aa ab b0-b7 c0/457r c1/01457 c6/0 c7/0 d0/457r d1/457 d3/01r d3/457p e3 f6/0 f6/23r f7/0234567 fc fe/01 ff/0126`,
  "0f": `*1e *1f *42-4fr *80-8f *94r *95r *afr *b6 *b7 *bep 10 11 18 28 29 40-4f 57r 90-9f a3r a4r a5r abr acr adr af b3r ba/4r
    bc bd be bf c8-cf`,
  "66": `*90 *81/7p *83/7r *89p *85r 01p 03p 05 09p 0bp 0d 21p 23p 25 29p 2bp 2d 31p 33p 39 3b 3d 40-4f 81/01457p 83/01457 85 89 8b a1 a3
    a5 a9 c1/0457r c7/0 d1/5r f7/0 f7/23r`,
  "66 66": "90",
  "66 0f": "1f 28p 2ep 2fp 54-57r 60-62r 6cr 6e 6f 70r 72r 73r 74 76 7e 7f d4r d6m d7r dar dbr der dfr ebr efr f8r far fbr fer",
  f3: "c3 a4 a5 aa ab",
  "f3 0f": "*1e 10m 11m 6f 7e 7f bc",
  "f2 0f": "10 11 2ap 2cr 51r 58p 59p 5ap 5cp 5ep 70r",
  f0: "01p 09p 21p 29p 83/0145p ff/01p",
  "f0 0f": "b0p b1p c1p",
  "3e": "ff/24",
  "65": "*a1 *2bp *8bp 03p 33p 39p 3bp 80/7p 83/7p 89p 8b a0-a3 c6/0p c7/0p ff/26p",
};

/** The rows hold with any REX prefix or none, except that `w` stands for one that asks for 8-byte operands. */
// biome-ignore format: a table
const IN_64_BITS: Table = {
  "": `*01r *09r *29r *31r *39p *3bp *3c *3d *50-5f *72-79 *7c-7f *80/7p *81/7r *83/07p *83/45r *84r *85r *88p *89p *8b *8d *90 *a8
    *b8-bf *c1/45r *c3 *c6/0p *c7/0p *c9 *e8 *e9 *eb *f6/0p *ff/2p *ff/4 *21r *25 *68 *6a *83/1r *a9 *c1/7r *d1/5r *d3/45r *f7/0r 00r 01 03-05 08p 09-0d 18r 19r 20p 21p 22p 23-25 28r 29p 2b-2d
    30p 31p 32p 33-35 38-3b 68 69r 6a 6bp 70 71 7a 7b 80/7 80/0146p 81/7 81/0145p 81/6r 83/0157 83/4p 83/236r 84p 85p 86p 87p 88 89 8ap
    98 99 a9 aa ab b0-b7 c0/457r c1/017r c2 c6/0 c7/0 c9 d0/5r d1/057r d1/4p d3/01457r f6/0 f6/23r f7/067p f7/23r fc ff/01p ff/246`,
  w: `*01r *03p *09r *21r *29r *31r *39p *3bp *3d *63 *81/0457r *83/057p *83/4r *85r *89 *8b *8d *98 *b8-bf *c1/0457r *c7/0p *2bp *83/1r *d1/5r *d3/45r 01 03 05 09 0b 0d
    11r 13p 19r 21 23 25 29p 2b 2d 31p 33 39 3b 3d 63 69r 6b 81/7 81/014p 83/017 83/345p 83/26r 85p 87p 89 99 a5 a9 ab b8-bf
    c1/01r c7/0 d1/457r d3/01457r f7/046p f7/2357r ff/01p`,
  "0f": `*1f *82-89 *8c-8f *94r *95r *b6 *b7 *10 *11 *29p *44r *45r *bcr *bep 10 11 12r 14r 16p 17p 18 28 29 2er 2fr 42-4fr 57r 80 81 8a 8b 90-9fp a3r afp b7
    ba/4r bcr bdr be bf c6r c8-cf`,
  "w 0f": "*44r *45r *a3r *afr *bcr 42-4fp a3r abr afp b3r b6p b7p ba/4567r bcr bdr be bf c8-cf",
  "66": "*90 *25 *3d *81/7p *83/7r *89 09p 0d 25 2d 33p 39 3b 3d 81/1457p 83/7 83/0145p 85r 89 8bp a9 c1/05r c7/0p d1/5r f7/0p f7/3r",
  "66 0f": `*6cr *6fp *74r *d7r *efr 12p 14r 16p 1f 28r 2ep 2fp 54-57r 60-62r 64r 68-6ar 6cr 6dr 6ep 6f 70r 72r 73r 74 76p 7ep 7f c5r c6r d4p d6m d7r
    dap dbr der dfr ebr f8r far fbr fcr fer`,
  "66 0f 38": "00r",
  "66 0f 3a": "0br 63r",
  "66 w 0f": "*6er 7er",
  "66 2e 0f": "1f",
  "66 66 2e 0f": "1f",
  "66 w": "8dp",
  "66 66 w": "e8",
  "67": "e8",
  f3: "c3 a4 a5 aa ab",
  "f3 w": "a5 ab",
  "f3 0f": "*1er *6fp 10m 11m 58-5ar 6f 7ep 7f b8r bcr",
  "f3 w 0f": "b8r bcr",
  "f2 0f": "10 11 2ar 2cr 51r 58p 59p 5ar 5cp 5dr 5ep 5fr 70r c2r",
  "f2 w 0f": "2ar 2cr",
  f0: "01p 83/015p ff/01p",
  "f0 w": "01p 29p 83/05p",
  "f0 0f": "b0p b1p c1p",
  "f0 w 0f": "b1p c1p",
  f2: "c3 e8 e9 ff/4p",
  "3e": "ff/4r",
  "64": "80/7p 83/7p 89p 8bp c6/0p c7/0p",
  "64 w": "*8bp *2bp 03p 33p 83/7p 89p",
};

interface Rule {
  readonly frequency: Frequency;
  readonly members: string | undefined;
  readonly operand: string | undefined;
}

export function commonInstructions(isLong: boolean): NonNullable<FrontEnd["frequencyOf"]> {
  const table = isLong ? IN_64_BITS : IN_32_BITS;
  let rules: Map<string, Rule[]> | undefined;
  let beginnings: Set<string> | undefined;
  return (code, pc) => {
    rules ??= parseRules(table);
    beginnings ??= new Set(Object.keys(table).flatMap(beginningsOf));
    const parts: string[] = [];
    let next = pc;
    let rexAt: number | undefined;
    do {
      // The decoder tests the same bits in the same order, so this adds no decisions to the tree of templates.
      const mayBeRex = isLong && !parts.includes("0f");
      if (mayBeRex && rexAt !== undefined) return undefined;
      if (mayBeRex && code.is(next, UPPER_HALF, REX_MARK)) {
        rexAt = next++;
        if (code.is(rexAt, REX_W, 1)) parts.push("w");
      }
      parts.push(hex(code.u8(next++)));
    } while (beginnings.has(parts.join(" ")));
    return rules.get(parts.join(" "))?.find((rule) => allows(rule, code, next, rexAt))?.frequency;
  };
}

function beginningsOf(prefixes: string): string[] {
  return prefixes.split(" ").map((_, index, parts) => parts.slice(0, index + 1).join(" "));
}

function allows({ members, operand }: Rule, code: CodeReader, modrm: number, rexAt: number | undefined): boolean {
  if (members && !members.includes(String(code.bits(modrm, REG)))) return false;
  if (!operand) return true;
  if (code.bits(modrm, MOD) === 3) return operand !== "m";
  if (operand !== "p") return operand === "m";
  if (!code.is(modrm, RM, ESP)) return true;
  return code.is(modrm + 1, INDEX, ESP) && (rexAt === undefined || code.is(rexAt, REX_X, 0));
}

function parseRules(table: Table): Map<string, Rule[]> {
  const parsed = new Map<string, Rule[]>();
  for (const [prefixes, list] of Object.entries(table)) {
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
