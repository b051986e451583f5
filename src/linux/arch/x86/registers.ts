import type { Register } from "../../../area/index.js";
import type { Context } from "../../../cpu/index.js";
import {
  CS,
  DS,
  EAX,
  EBP,
  EBX,
  ECX,
  EDI,
  EDX,
  ES,
  ESI,
  FS,
  FSAVE_SIZE,
  FXSAVE_SIZE,
  frstor,
  fsave,
  fxrstor,
  fxsave,
  GS,
  getEflags,
  getRegister,
  SS,
  setEflags,
  setRegister,
} from "../../../cpu/x86/index.js";
import { EINVAL, fail } from "../../abi/errno.js";
import { viewOf } from "../../abi/user-memory.js";
import { NT_PRFPREG, type RegisterSet } from "../../tasks/register-set.js";
import { generalRegisters } from "../common/register-sets.js";
import type { X86ArchThread } from "./thread.js";

const NT_386_TLS = 0x200;
const NT_PRXFPREG = 0x46e62b7f;

/** struct user_regs_struct starts with these registers and selectors. Then come orig_eax, eip, cs, eflags, esp and ss. */
const GENERAL = [EBX, ECX, EDX, ESI, EDI, EBP, EAX];
const DATA_SEGMENTS = [DS, ES, FS, GS];
export const GENERAL_SIZE = 68;

export function registerSets(arch: X86ArchThread): RegisterSet[] {
  const { context } = arch;
  const { area } = arch.segments;
  return [
    generalRegisters(
      true,
      () => readGeneral(arch),
      (words) => writeGeneral(arch, words),
    ),
    {
      type: NT_PRFPREG,
      read: () => floatImage(context, FSAVE_SIZE, fsave),
      write: (image) => frstor(context, viewOf(image)),
    },
    {
      type: NT_PRXFPREG,
      read: () => floatImage(context, FXSAVE_SIZE, fxsave),
      write: (image) => fxrstor(context, viewOf(image)) || fail(EINVAL),
    },
    {
      type: NT_386_TLS,
      read: (length) => orFail(area.readTlsRegset(length)) as Uint8Array,
      write: (image) => orFail(area.writeTlsRegset(image)),
      coreNote: () => area.coreNote(),
    },
  ];
}

export function floatImage(
  context: Context,
  size: number,
  save: (context: Context, image: DataView) => void,
): Uint8Array {
  const image = new Uint8Array(size);
  save(context, viewOf(image));
  return image;
}

function orFail(result: Uint8Array | number): Uint8Array | number {
  return typeof result === "number" && result < 0 ? fail(-result) : result;
}

function readGeneral(arch: X86ArchThread): number[] {
  const { context, segments, thread } = arch;
  const words = GENERAL.map((register) => getRegister(context, register));
  const { inCall, callResult } = thread;
  if (inCall) words[GENERAL.indexOf(EAX)] = callResult;
  words.push(...DATA_SEGMENTS.map((register) => segments.selector(register)), inCall ? arch.callNumber() : -1);
  return [...words, arch.eip, segments.selector(CS), getEflags(context), arch.stackPointer, segments.selector(SS)];
}

function writeGeneral(arch: X86ArchThread, words: number[]): void {
  const { context, segments, thread } = arch;
  const [ds, es, fs, gs, callNumber, eip, cs, eflags, esp, ss] = words.slice(GENERAL.length);
  for (const [register, selector] of [
    [DS, ds],
    [ES, es],
    [FS, fs],
    [GS, gs],
    [CS, cs],
    [SS, ss],
  ]) {
    if (selector !== segments.selector(register)) orFail(segments.area.pokeSelector(register as Register, selector));
  }
  for (const [index, register] of GENERAL.entries()) setRegister(context, register, words[index]);
  if (thread.keepsCall(callNumber, getRegister(context, EAX))) setRegister(context, EAX, callNumber);
  arch.eip = eip;
  setEflags(context, eflags);
  arch.stackPointer = esp;
}
