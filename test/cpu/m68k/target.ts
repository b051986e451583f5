import { m68k } from "../../../src/cpu/m68k/index.js";
import { createContext } from "../../../src/cpu/m68k/state.js";
import type { Target } from "../support/differential.js";
import { RecordLayout } from "../support/record.js";

export const [C, V, Z, N, X] = [1, 2, 4, 8, 16];

/** Points near the middle of `memory`, aligned or not. */
const pointer = (random) => layout.addressOf("memory") + 44 + random.below(8);

/** D0 to D3 and A2 hold anything, D4 a small index, and A0, A1 and SP pointers. D5 to D7 and A3 to A6 are scratch. */
export const layout: RecordLayout = new RecordLayout(
  [
    { name: "d0", size: 4 },
    // Equal operands are too rare by chance.
    { name: "d1", size: 4, input: (random, { d0 }) => (random.below(6) ? random.integer() : d0) },
    { name: "d2", size: 4 },
    { name: "d3", size: 4 },
    { name: "d4", size: 4, input: (random) => random.below(5) - 2 },
    { name: "a0", size: 4, input: pointer },
    { name: "a1", size: 4, input: pointer },
    { name: "a2", size: 4 },
    { name: "sp", size: 4, input: pointer },
    { name: "ccr", size: 2, input: (random) => random.below(32) },
    { name: "memory", size: 96 },
  ],
  false,
);

const REGISTERS = "d0-d4/a0-a2/sp";

const transfer = (call: number, descriptor: number) =>
  `moveq #${call},d0; moveq #${descriptor},d1; move.l #record,d2; move.l #record_size,d3; trap #0`;

const driver = `
  middle = record_memory + 48
_start:
  ${transfer(3, 0)}
  move.l record,d7
  move.l (cases,d7.l*4),a6
  movem.l record_d0,${REGISTERS}
  move.w record_ccr,ccr
  jmp (a6)
done:
  move.w ccr,record_ccr
  movem.l ${REGISTERS},record_d0
  ${transfer(4, 1)}
  jmp _start
finish:
  moveq #1,d0; moveq #0,d1; trap #0`;

export const target: Target = {
  arch: "m68k",
  layout,
  frontEnd: m68k,
  createContext: () => createContext(undefined),
  driver,
  leave: "jmp done",
  compilerFlags: ["-m68040", "-Wa,--register-prefix-optional"],
  qemuFlags: ["-cpu", "m68040"],
};

/** Every string made by choosing one alternative from each `<a|b|c>`. */
export function expand(...templates: string[]): string[] {
  return templates.flatMap((template) => {
    const choice = /<([^<>]*)>/.exec(template);
    return choice ? expand(...choice[1].split("|").map((text) => template.replace(choice[0], text))) : [template];
  });
}

/** The same, as cases that share their other settings. */
export const cases = (settings, ...templates: string[]) => expand(...templates).map((asm) => ({ asm, ...settings }));
