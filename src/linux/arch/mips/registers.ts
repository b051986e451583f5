import type { Context } from "../../../cpu/index.js";
import {
  FLOAT_IMPLEMENTATION,
  getFcsr,
  getFloatRegister,
  getRegister,
  getSpecial,
  HI,
  LO,
  MODE_FR1,
  setFcsr,
  setFloatRegister,
  setRegister,
  setSpecial,
} from "../../../cpu/mips/index.js";
import { EIO, EOPNOTSUPP, fail } from "../../abi/errno.js";
import { packWords, viewOf } from "../../abi/user-memory.js";
import { NT_PRFPREG, type RegisterSet } from "../../tasks/register-set.js";
import type { Thread } from "../../tasks/thread.js";
import {
  generalRegisters,
  PTRACE_GETREGS,
  PTRACE_PEEKUSER,
  PTRACE_POKEUSER,
  PTRACE_SETREGS,
} from "../common/register-sets.js";
import type { MipsArchThread } from "./thread.js";

const NT_MIPS_FP_MODE = 0x801;
/** An o32 elf_gregset_t has unused words before the registers, and one after. */
const PADDING = [0, 0, 0, 0, 0, 0];
/** CP0 Status in user mode, with interrupts and the FPU on. */
const USER_STATUS = 0x2000ff13;
export const FLOAT_REGISTERS_SIZE = 32 * 8;

/** Where `readRegisters` has what PTRACE_PEEKUSER numbers 64 and up: pc, cause, badvaddr, hi and lo. */
const FIRST_SPECIAL = 64;
const SPECIAL_POSITIONS = [34, 37, 35, 33, 32];

/** The 32 general registers, lo, hi, pc, badvaddr, status and cause. */
function readRegisters({ context, badAddress }: MipsArchThread): number[] {
  const general = Array.from({ length: 32 }, (_, index) => getRegister(context, index));
  return [...general, getSpecial(context, LO), getSpecial(context, HI), context.pc, badAddress, USER_STATUS, 0];
}

function writeRegisters({ context, thread }: MipsArchThread, words: readonly number[]): void {
  const [lo, hi, pc] = words.slice(32);
  if (pc !== context.pc) thread.abandonCall();
  for (let index = 0; index < 32; index++) setRegister(context, index, words[index]);
  setSpecial(context, LO, lo);
  setSpecial(context, HI, hi);
  context.pc = pc;
}

export function saveFloatRegisters(context: Context, image: DataView, littleEndian: boolean): void {
  for (let index = 0; index < 32; index++)
    image.setBigUint64(8 * index, getFloatRegister(context, index), littleEndian);
}

export function restoreFloatRegisters(context: Context, image: DataView, littleEndian: boolean): void {
  for (let index = 0; index < 32; index++)
    setFloatRegister(context, index, image.getBigUint64(8 * index, littleEndian));
}

export function hasWideFloatRegisters({ process }: Thread): boolean {
  return (process.space.cpu.mode & MODE_FR1) !== 0;
}

export function registerSets(arch: MipsArchThread): RegisterSet[] {
  const { context, thread } = arch;
  const { littleEndian } = thread.abi;
  return [
    generalRegisters(
      littleEndian,
      () => [...PADDING, ...readRegisters(arch), 0],
      (words) => writeRegisters(arch, words.slice(PADDING.length)),
    ),
    {
      type: NT_PRFPREG,
      read(): Uint8Array {
        const image = new Uint8Array(FLOAT_REGISTERS_SIZE + 8);
        saveFloatRegisters(context, viewOf(image), littleEndian);
        image.set(packWords([getFcsr(context), FLOAT_IMPLEMENTATION], littleEndian), FLOAT_REGISTERS_SIZE);
        return image;
      },
      write(image: Uint8Array): void {
        restoreFloatRegisters(context, viewOf(image), littleEndian);
        setFcsr(context, viewOf(image).getUint32(FLOAT_REGISTERS_SIZE, littleEndian));
      },
    },
    {
      type: NT_MIPS_FP_MODE,
      read: () => packWords([hasWideFloatRegisters(thread) ? 1 : 0], littleEndian),
      write: () => fail(EOPNOTSUPP),
    },
  ];
}

/** On MIPS the "user area" is indexed by register number, and PTRACE_GETREGS has 64 bits for each register. */
export function accessRegisters(
  tracer: Thread,
  arch: MipsArchThread,
  request: number,
  address: number,
  data: number,
): number {
  const { memory } = tracer;
  const words = readRegisters(arch);
  const position: number | undefined = address < 32 ? address : SPECIAL_POSITIONS[address - FIRST_SPECIAL];
  if (request === PTRACE_GETREGS) {
    for (const [index, word] of words.entries()) memory.write64(data + 8 * index, signExtend(word));
  } else if (request === PTRACE_SETREGS) {
    writeRegisters(
      arch,
      words.map((_, index) => lowWord(memory.read64(data + 8 * index))),
    );
  } else if (request === PTRACE_PEEKUSER && position !== undefined) {
    memory.write32(data, words[position]);
  } else if (request === PTRACE_POKEUSER && position !== undefined) {
    writeRegisters(arch, words.with(position, data));
  } else {
    return -EIO;
  }
  return 0;
}

export function signExtend(word: number): bigint {
  return BigInt(word | 0);
}

export function lowWord(value: bigint): number {
  return Number(BigInt.asUintN(32, value));
}
