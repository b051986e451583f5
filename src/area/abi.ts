import type { Abi, Arch, CallName } from "./types.js";

const X32 = 0x4000_0000;

const NUMBERS: Record<Abi, Partial<Record<CallName, number>>> = {
  i386: { set_thread_area: 243, get_thread_area: 244, modify_ldt: 123, arch_prctl: 384 },
  x86_64: { set_thread_area: 205, get_thread_area: 211, modify_ldt: 154, arch_prctl: 158 },
  x32: { set_thread_area: X32 + 205, get_thread_area: X32 + 211, modify_ldt: X32 + 154, arch_prctl: X32 + 158 },
  o32: { set_thread_area: 4283 },
  n32: { set_thread_area: 6246 },
  n64: { set_thread_area: 5242 },
  m68k: { set_thread_area: 334, get_thread_area: 333 },
};

/** The system calls that this library serves for an ABI, with their numbers. */
export function callNumbers(abi: Abi): Readonly<Partial<Record<CallName, number>>> {
  if (!Object.hasOwn(NUMBERS, abi)) throw new RangeError(`unknown ABI ${JSON.stringify(abi)}`);
  return Object.freeze(NUMBERS[abi]);
}

/** Which of clone's raw arguments, counting from 0, goes with CLONE_SETTLS. */
export function cloneTlsArgument(abi: Abi): 3 | 4 {
  return abi === "x86_64" || abi === "x32" || abi === "m68k" ? 4 : 3;
}

/** The ABIs a kernel can have. The first is the default for new threads. */
export function abisOf(arch: Arch, bits: 32 | 64): readonly Abi[] {
  if (arch === "x86") return bits === 64 ? ["i386", "x86_64", "x32"] : ["i386"];
  if (arch === "m68k") return ["m68k"];
  return bits === 64 ? ["o32", "n32", "n64"] : ["o32"];
}

/** The width of a system call's arguments, which for x32 and n32 is more than that of a pointer. */
export function registerBits(abi: Abi): 32 | 64 {
  return abi === "i386" || abi === "o32" || abi === "m68k" ? 32 : 64;
}

export const Ptrace = { GET_THREAD_AREA: 25, SET_THREAD_AREA: 26, ARCH_PRCTL: 30, GET_THREAD_AREA_3264: 0xc4 } as const;
