import { READ } from "../../../cpu/index.js";
import { EIO } from "../../abi/errno.js";
import { writeLong } from "../../abi/user-memory.js";
import { patchRegisters, type RegisterSet } from "../../tasks/register-set.js";
import type { Thread } from "../../tasks/thread.js";
import { accessRegisters, PTRACE_PEEKUSER, PTRACE_POKEUSER } from "../common/register-sets.js";

const PTRACE_GETFPXREGS = 18;
const PTRACE_SETFPXREGS = 19;

/** Where struct user has its eight debug registers. */
const DEBUG_REGISTERS = { i386: 252, x86_64: 848 };

/** The older ptrace requests for registers. The CPU has no debug registers, so those are always 0. */
export function accessUserArea(
  tracer: Thread,
  sets: readonly RegisterSet[],
  request: number,
  address: number,
  data: number,
): number {
  const { abi, memory } = tracer;
  const [general, , extended] = sets;
  const size = general.read().length;
  const debug = abi.wordSize === 8 ? DEBUG_REGISTERS.x86_64 : DEBUG_REGISTERS.i386;
  const isBeyondGeneral = address % abi.wordSize === 0 && address >= size && address < debug + 8 * abi.wordSize;
  if (request === PTRACE_POKEUSER && isBeyondGeneral) return address >= debug && data === 0 ? 0 : -EIO;
  if (request === PTRACE_SETFPXREGS && abi.wordSize === 4)
    return patchRegisters(extended, 0, memory.range(data, extended.read().length, READ));
  if (request === PTRACE_PEEKUSER && isBeyondGeneral) writeLong(tracer, data, 0);
  else if (request === PTRACE_GETFPXREGS && abi.wordSize === 4) memory.write(data, extended.read());
  else return accessRegisters(tracer, sets, size, request, address, data);
  return 0;
}
