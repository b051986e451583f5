/** The registers that gdb expects of each architecture, and where a core file's register sets have them. */

import type { Snapshot } from "../linux/index.js";

export interface Register {
  readonly name: string;
  readonly type: string;
  /** In bytes, as gdb has it. */
  readonly size: number;
  /** The note type of its set, its place there, and how many bytes it has there. */
  readonly set: number;
  readonly offset: number;
  readonly stored: number;
}

export interface Machine {
  readonly name: string;
  /** gdb asks for thread-local addresses only of what it takes for Linux, which it cannot for m68k. */
  readonly isLinux: boolean;
  readonly features: Readonly<Record<string, readonly Register[]>>;
}

const GENERAL = 1;
const FLOATING = 2;
const EXTENDED = 0x46e62b7f;

function register(name: string, set: number, offset: number, size = 4, type = "int", stored = size): Register {
  return { name, type, size, set, offset, stored };
}

function series(prefix: string, count: number, make: (name: string, index: number) => Register): Register[] {
  return Array.from({ length: count }, (_, index) => make(`${prefix}${index}`, index));
}

/** Picks registers by name from a general set that has them in this order. */
function generalSet(order: string, wordSize: number): (names: string, size?: number) => Register[] {
  const typeOf = (name: string): string | undefined => {
    if (/^([er]ip|pc)$/.test(name)) return "code_ptr";
    if (/^([er][sb]p|[sf]p|a\d)$/.test(name)) return "data_ptr";
    return name === "eflags" ? "eflags" : undefined;
  };
  return (names, size = wordSize) =>
    names
      .split(" ")
      .map((name) => register(name, GENERAL, wordSize * order.split(" ").indexOf(name), size, typeOf(name)));
}

/** In an fxsave image. */
function x87(set: number): Register[] {
  const control = {
    fctrl: [0, 2],
    fstat: [2, 2],
    ftag: [4, 1],
    fiseg: [12, 2],
    fioff: [8, 4],
    foseg: [20, 2],
    fooff: [16, 4],
    fop: [6, 2],
  };
  return [
    ...series("st", 8, (name, index) => register(name, set, 32 + 16 * index, 10, "i387_ext")),
    ...Object.entries(control).map(([name, [offset, stored]]) => register(name, set, offset, 4, "int", stored)),
  ];
}

function sse(set: number, count: number): Register[] {
  const vectors = series("xmm", count, (name, index) => register(name, set, 160 + 16 * index, 16, "vec128"));
  return [...vectors, register("mxcsr", set, 24)];
}

function i386(): Machine {
  const pick = generalSet("ebx ecx edx esi edi ebp eax ds es fs gs orig_eax eip cs eflags esp ss", 4);
  const features = {
    "i386.core": [...pick("eax ecx edx ebx esp ebp esi edi eip eflags cs ss ds es fs gs"), ...x87(EXTENDED)],
    "i386.sse": sse(EXTENDED, 8),
    "i386.linux": pick("orig_eax"),
  };
  return { name: "i386", isLinux: true, features };
}

function x86_64(): Machine {
  const pick = generalSet(
    "r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi orig_rax rip cs eflags rsp ss fs_base gs_base ds es fs gs",
    8,
  );
  const features = {
    "i386.core": [
      ...pick("rax rbx rcx rdx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15 rip"),
      ...pick("eflags cs ss ds es fs gs", 4),
      ...x87(FLOATING),
    ],
    "i386.sse": sse(FLOATING, 16),
    "i386.linux": pick("orig_rax"),
    "i386.segments": pick("fs_base gs_base"),
  };
  return { name: "i386:x86-64", isLinux: true, features };
}

function mips(littleEndian: boolean): Machine {
  const word = (name: string, index: number): Register => register(name, GENERAL, 4 * (6 + index));
  // An odd register is the upper half of the even one's double.
  const single = (name: string, index: number): Register =>
    register(name, FLOATING, 8 * (index & ~1) + 4 * ((index & 1) ^ Number(!littleEndian)), 4, "ieee_single");
  const features = {
    "mips.cpu": [...series("r", 32, word), word("lo", 32), word("hi", 33), word("pc", 34)],
    "mips.cp0": [word("badvaddr", 35), word("status", 36), word("cause", 37)],
    "mips.fpu": [...series("f", 32, single), register("fcsr", FLOATING, 256), register("fir", FLOATING, 260)],
  };
  return { name: "mips", isLinux: true, features };
}

function m68k(): Machine {
  const pick = generalSet("d1 d2 d3 d4 d5 d6 d7 a0 a1 a2 a3 a4 a5 fp d0 sp orig_d0 ps pc", 4);
  const features = {
    "m68k.core": pick("d0 d1 d2 d3 d4 d5 d6 d7 a0 a1 a2 a3 a4 a5 fp sp ps pc"),
    "coldfire.fp": [
      ...series("fp", 8, (name, index) => register(name, FLOATING, 12 * index, 12, "float")),
      ...["fpcontrol", "fpstatus", "fpiaddr"].map((name, index) => register(name, FLOATING, 96 + 4 * index)),
    ],
  };
  return { name: "m68k:68020", isLinux: false, features };
}

export const MACHINES: Record<Snapshot["architecture"], Machine> = {
  i386: i386(),
  x86_64: x86_64(),
  mips: mips(false),
  mipsel: mips(true),
  m68k: m68k(),
};
