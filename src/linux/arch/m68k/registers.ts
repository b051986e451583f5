import type { Context } from "../../../cpu/index.js";
import {
  D0,
  getCcr,
  readFpuControl,
  restoreFpuRegister,
  SP,
  saveFpuRegister,
  setCcr,
  writeFpuControl,
} from "../../../cpu/m68k/index.js";
import { packWords, unpackWords } from "../../abi/user-memory.js";
import { NT_PRFPREG, type RegisterSet } from "../../tasks/register-set.js";
import { generalRegisters } from "../common/register-sets.js";
import type { M68kArchThread } from "./thread.js";

/** An elf_gregset_t starts with d1 to d7, a0 to a6, d0 and sp. Then come orig_d0, sr, pc and the frame format. */
const ORDER = [...Array.from({ length: 14 }, (_, index) => D0 + 1 + index), D0, SP];
/** ptrace leaves out the last of these. */
export const PTRACE_REGISTERS_SIZE = 76;
export const FLOAT_REGISTER_SIZE = 12;
export const FLOAT_CONTROL_SIZE = 12;

export function saveFloatRegisters({ data }: Context, count: number): Uint8Array {
  const image = new Uint8Array(count * FLOAT_REGISTER_SIZE);
  for (let index = 0; index < count; index++) image.set(saveFpuRegister(data, index), index * FLOAT_REGISTER_SIZE);
  return image;
}

export function restoreFloatRegisters({ data }: Context, image: Uint8Array): void {
  for (let at = 0; at < image.length; at += FLOAT_REGISTER_SIZE) {
    restoreFpuRegister(data, at / FLOAT_REGISTER_SIZE, image.subarray(at, at + FLOAT_REGISTER_SIZE));
  }
}

export function saveFloatControl({ data }: Context): Uint8Array {
  return packWords(readFpuControl(data), false);
}

export function restoreFloatControl({ data }: Context, image: Uint8Array): void {
  const [control, status, instruction] = unpackWords(image, false);
  writeFpuControl(data, [control, status, instruction]);
}

export function registerSets(arch: M68kArchThread): RegisterSet[] {
  const { context } = arch;
  return [
    generalRegisters(
      false,
      () => readGeneral(arch),
      (words) => writeGeneral(arch, words),
    ),
    {
      type: NT_PRFPREG,
      read: () => Uint8Array.of(...saveFloatRegisters(context, 8), ...saveFloatControl(context)),
      write(image: Uint8Array): void {
        restoreFloatRegisters(context, image.subarray(0, -FLOAT_CONTROL_SIZE));
        restoreFloatControl(context, image.subarray(-FLOAT_CONTROL_SIZE));
      },
    },
  ];
}

function readGeneral(arch: M68kArchThread): number[] {
  const { context, thread } = arch;
  const words = ORDER.map((register) =>
    register === D0 && thread.inCall ? thread.callResult : context.words[register],
  );
  return [
    ...words,
    thread.inCall ? arch.callNumber() : (thread.tracing?.callNumber ?? -1),
    getCcr(context),
    context.pc,
    0,
  ];
}

function writeGeneral({ context, thread }: M68kArchThread, words: number[]): void {
  const [callNumber, status, pc] = words.slice(ORDER.length);
  for (const [index, register] of ORDER.entries()) context.words[register] = words[index];
  if (thread.keepsCall(callNumber, context.words[D0])) context.words[D0] = callNumber;
  setCcr(context, status);
  context.pc = pc;
}
