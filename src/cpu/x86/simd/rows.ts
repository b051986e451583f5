/** What the opcode maps of vector instructions are made of. A prefix chooses among up to four instructions. */

import { type Handler, illegal, REP, REPNE } from "../instruction.js";
import { MMX, SSE, type Unit, usingMmx } from "./operands.js";

/** The instructions with no prefix, and with 66, F3 and F2. */
export type Row = readonly (Handler | undefined)[];

export const NONE = undefined;

export function bothUnits(make: (unit: Unit) => Handler): Row {
  return [usingMmx(make(MMX)), make(SSE)];
}

/** Rows are made on first use: most programs need few. */
export function opcodeMap(makeRow: (opcode: number) => Row): Handler {
  const rows: Row[] = [];
  return (insn) => {
    const column = insn.repeat === REPNE ? 3 : insn.repeat === REP ? 2 : insn.hasSizePrefix ? 1 : 0;
    rows[insn.opcode] ??= makeRow(insn.opcode);
    (rows[insn.opcode][column] ?? illegal)(insn);
  };
}
