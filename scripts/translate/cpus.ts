// Each architecture's front end, and names for the registers in its state.

import type { FrontEnd } from "../../src/cpu/ir/front-end.js";
import type { Register } from "../../src/cpu/ir/register.js";
import * as m68k from "../../src/cpu/m68k/index.js";
import * as mips from "../../src/cpu/mips/index.js";
import { x86 as i386, x86_64 } from "../../src/cpu/x86/index.js";
import * as x86 from "../../src/cpu/x86/layout.js";

export interface CpuDescription {
  readonly frontEnd: FrontEnd;
  /** By offset in the state. */
  readonly names: ReadonlyMap<number, string>;
}

type Named = [offset: number, name: string];

const SEGMENTS = ["es", "cs", "ss", "ds", "fs", "gs"];
const SEGMENT_FIELDS = {
  selector: x86.SELECTOR,
  base: x86.BASE,
  first: x86.FIRST,
  last: x86.LAST,
  readSpan: x86.READ_SPAN,
  writeSpan: x86.WRITE_SPAN,
};
const X86_GENERAL = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];
const MIPS_GENERAL =
  "zero at v0 v1 a0 a1 a2 a3 t0 t1 t2 t3 t4 t5 t6 t7 s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp fp ra".split(" ");

function bank(registers: readonly Register[], nameOf: (index: number) => string): Named[] {
  return registers.map(({ offset }, index) => [offset, nameOf(index)]);
}

function x86Names(general: readonly Named[]): Map<number, string> {
  return new Map([
    ...general,
    ...bank(x86.XMM, (index) => `xmm${index}`),
    ...SEGMENTS.flatMap((segment, index) =>
      Object.entries(SEGMENT_FIELDS).map(
        ([name, at]): Named => [x86.descriptorCacheOf(index) + at, `${segment}.${name}`],
      ),
    ),
    [x86.RESULT.offset, "flags.result"],
    [x86.CARRY.offset, "flags.carry"],
    [x86.DETAIL.offset, "flags.detail"],
    [x86.DIRECTION, "flags.direction"],
    [x86.SYSTEM_FLAGS, "flags.system"],
    [x86.MXCSR, "mxcsr"],
  ]);
}

const MIPS_NAMES = new Map([
  ...MIPS_GENERAL.map((name, index): Named => [mips.GENERAL + 4 * index, name]),
  ...Array.from({ length: 32 }, (_, index): Named => [mips.FLOAT + 8 * index, `f${index}`]),
  [mips.HI, "hi"],
  [mips.LO, "lo"],
  [mips.USER_LOCAL, "userLocal"],
  [mips.LINK, "link"],
  [mips.CONDITIONS, "fcc"],
]);

const M68K_NAMES = new Map([
  ...bank(m68k.REGISTERS, (index) => (index < 8 ? `d${index}` : `a${index - 8}`)),
  [m68k.RESULT_REGISTER.offset, "flags.result"],
  [m68k.OVERFLOW_CARRY_REGISTER.offset, "flags.overflowCarry"],
  [m68k.EXTEND_REGISTER.offset, "flags.extend"],
]);

export const CPUS = {
  i386: { frontEnd: i386, names: x86Names(bank(x86.GENERAL, (index) => `e${X86_GENERAL[index]}`)) },
  x86_64: {
    frontEnd: x86_64,
    names: x86Names(bank(x86.GENERAL_64, (index) => `r${X86_GENERAL[index] ?? index}`)),
  },
  mips: { frontEnd: mips.mipsFrontEnd(false), names: MIPS_NAMES },
  mipsel: { frontEnd: mips.mipsFrontEnd(true), names: MIPS_NAMES },
  m68k: { frontEnd: m68k.m68k, names: M68K_NAMES },
} satisfies Record<string, CpuDescription>;
