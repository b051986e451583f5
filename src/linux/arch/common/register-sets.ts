import { READ } from "../../../cpu/index.js";
import { EIO } from "../../abi/errno.js";
import { packWords, unpackWords } from "../../abi/user-memory.js";
import { ptraceData } from "../../syscalls/ptrace.js";
import { NT_PRSTATUS, patchRegisters, type RegisterSet } from "../../tasks/register-set.js";
import type { Thread } from "../../tasks/thread.js";

export const PTRACE_PEEKUSER = 3;
export const PTRACE_POKEUSER = 6;
export const PTRACE_GETREGS = 12;
export const PTRACE_SETREGS = 13;
const PTRACE_GETFPREGS = 14;
const PTRACE_SETFPREGS = 15;

/** The general registers, as the words of an elf_gregset_t. */
export function generalRegisters(
  littleEndian: boolean,
  read: () => number[],
  write: (words: number[]) => void,
): RegisterSet {
  return {
    type: NT_PRSTATUS,
    read: () => packWords(read(), littleEndian),
    write: (image: Uint8Array) => write(unpackWords(image, littleEndian)),
  };
}

/** The register requests of x86 and m68k, where struct user starts with the first `size` bytes of the general set. */
export function accessRegisters(
  tracer: Thread,
  [general, floating]: readonly RegisterSet[],
  size: number,
  request: number,
  address: number,
  data: number,
): number {
  const { memory, abi } = tracer;
  const isRegister = address % abi.wordSize === 0 && address < size;
  switch (request) {
    case PTRACE_PEEKUSER:
      return isRegister ? copyOut(tracer, data, general.read().subarray(address, address + abi.wordSize)) : -EIO;
    case PTRACE_POKEUSER:
      return isRegister ? patchRegisters(general, address, ptraceData(tracer)) : -EIO;
    case PTRACE_GETREGS:
      return copyOut(tracer, data, general.read().subarray(0, size));
    case PTRACE_SETREGS:
      return patchRegisters(general, 0, memory.range(data, size, READ));
    case PTRACE_GETFPREGS:
      return copyOut(tracer, data, floating.read());
    case PTRACE_SETFPREGS:
      return patchRegisters(floating, 0, memory.range(data, floating.read().length, READ));
    default:
      return -EIO;
  }
}

function copyOut(tracer: Thread, address: number, bytes: Uint8Array): number {
  tracer.memory.write(address, bytes);
  return 0;
}
