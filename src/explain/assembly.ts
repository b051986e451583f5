import type { Reading } from "./reading.js";

export const O32_REGISTERS =
  "zero at v0 v1 a0 a1 a2 a3 t0 t1 t2 t3 t4 t5 t6 t7 s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp fp ra".split(" ");

const RDHWR = 0x7c00_003b;

/** `rdhwr v1,$29` with no word beside it, as in source code. */
export function readAssembly(text: string): Reading | undefined {
  const [, target, from] = /^\s*rdhwr +\$?(\w+) *, *\$?(\d+|hwr_ulr)\s*$/.exec(text) ?? [];
  const destination = O32_REGISTERS.includes(target) ? O32_REGISTERS.indexOf(target) : Number(target);
  const source = from === "hwr_ulr" ? 29 : Number(from);
  if (!(destination < 32 && source < 32)) return undefined;
  return { kind: "rdhwr", word: RDHWR | (destination << 16) | (source << 11), microMips: false };
}
