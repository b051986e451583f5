/** The signal frames of i386. */

import { Fault, READ } from "../../../cpu/index.js";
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
  ESP,
  FS,
  FSAVE_SIZE,
  FXSAVE_SIZE,
  frstor,
  fxrstor,
  GS,
  getRegister,
  resetFpu,
  SS,
  setRegister,
} from "../../../cpu/x86/index.js";
import { readSet, setFromWords, setToWords, writeInfo } from "../../abi/signal-structures.js";
import { readWords, viewOf, writeWords } from "../../abi/user-memory.js";
import type { Delivery } from "../../tasks/abi.js";
import { SA_RESTORER } from "../../tasks/signals/actions.js";
import { frameTop, restoreContext, wantsInfo, writeContextHeader } from "../common/signal-frames.js";
import { frameFxsaveImage, UNRESTORED_FLAGS } from "./frame-state.js";
import { fsaveImage } from "./registers.js";
import type { X86ArchThread } from "./thread.js";

/** `pop %eax; mov $119, %eax; int $0x80`, then `mov $173, %eax; int $0x80`. Unwinders know these bytes. */
export const RETURN_CODE: Uint8Array = Uint8Array.of(
  0x58,
  0xb8,
  119,
  0,
  0,
  0,
  0xcd,
  0x80,
  0xb8,
  173,
  0,
  0,
  0,
  0xcd,
  0x80,
  0,
);
const RETURN_CODE_SIZE = 8;

/** struct sigcontext starts with these selectors and registers. */
const SEGMENTS = [GS, FS, ES, DS];
const GENERAL = [EDI, ESI, EBP, ESP, EBX, EDX, ECX, EAX];
const SIGCONTEXT_WORDS = 22;
const OLD_MASK = 80;

/** struct _fpstate: an fsave image, its status word again, a zero that means "fxsave follows", and that image. */
const FXSAVE_AT = FSAVE_SIZE + 4;

// Offsets in struct sigframe, which still has room for a floating-point state that now lies elsewhere.
const FRAME = { context: 8, extraMask: 720, size: 732 } as const;
// Offsets in struct rt_sigframe and its ucontext.
const INFO_FRAME = { info: 16, context: 144, size: 268 } as const;
const UCONTEXT = { registers: 20, mask: 108 } as const;

/** Writes the frame, and sets the handler's arguments. Returns the frame's address. */
export function pushFrame(arch: X86ArchThread, delivery: Delivery): number {
  const { thread, context } = arch;
  const { memory, abi } = thread;
  const { info, action } = delivery;
  const withInfo = wantsInfo(thread, delivery);
  const size = withInfo ? INFO_FRAME.size : FRAME.size;
  const floatState = (((frameTop(thread, delivery) - FXSAVE_SIZE) & ~63) - FXSAVE_AT) >>> 0;
  // As at any function's entry, the stack is 16-byte aligned above the return address.
  const frame = (((floatState - size + 4) & ~15) - 4) >>> 0;
  thread.signals.stack.checkRoom(arch.stackPointer, action, frame);

  const mask = setToWords(abi.conventions, delivery.mask);
  const registers = saveRegisters(arch, floatState, mask[0]);
  const code = withInfo ? RETURN_CODE_SIZE : 0;
  const { signalReturn } = thread.process.space;
  const ownRestorer = signalReturn ? signalReturn + code : frame + size - RETURN_CODE_SIZE;
  const restorer = action.flags & SA_RESTORER ? action.restorer : ownRestorer;
  const [infoAddress, contextAddress] = withInfo ? [frame + INFO_FRAME.info, frame + INFO_FRAME.context] : [0, 0];
  saveFloatState(arch, floatState);
  writeWords(memory, frame, [restorer, info.signal]);
  if (withInfo) {
    writeWords(memory, frame + 8, [infoAddress, contextAddress]);
    writeInfo(thread, infoAddress, info);
    writeContextHeader(thread, contextAddress);
    writeWords(memory, contextAddress + UCONTEXT.registers, [...registers, ...mask]);
  } else {
    writeWords(memory, frame + FRAME.context, registers);
    memory.write32(frame + FRAME.extraMask, mask[1]);
  }
  memory.write(frame + size - RETURN_CODE_SIZE, RETURN_CODE.subarray(code, code + RETURN_CODE_SIZE));

  setRegister(context, EAX, info.signal);
  setRegister(context, EDX, infoAddress);
  setRegister(context, ECX, contextAddress);
  return frame;
}

/** By now the handler has returned, and its return code has popped the signal number. */
export function restoreFrame(arch: X86ArchThread): void {
  const { memory, signals, abi } = arch.thread;
  const frame = arch.stackPointer - 8;
  const mask = [memory.read32(frame + FRAME.context + OLD_MASK), memory.read32(frame + FRAME.extraMask)];
  signals.mask = setFromWords(abi.conventions, mask);
  restoreRegisters(arch, frame + FRAME.context);
}

export function restoreInfoFrame(arch: X86ArchThread): void {
  const context = arch.stackPointer - 4 + INFO_FRAME.context;
  // The mask comes back even if the rest cannot.
  arch.thread.signals.mask = readSet(arch.thread, context + UCONTEXT.mask);
  restoreRegisters(arch, context + UCONTEXT.registers);
  restoreContext(arch.thread, context, UCONTEXT.mask);
}

function saveRegisters(arch: X86ArchThread, floatState: number, oldMask: number): number[] {
  const { context, segments, lastFault } = arch;
  return [
    ...SEGMENTS.map((register) => segments.selector(register)),
    ...GENERAL.map((register) => getRegister(context, register)),
    ...[lastFault.vector, lastFault.errorCode, arch.ip, segments.selector(CS), arch.flags],
    ...[arch.stackPointer, segments.selector(SS), floatState, oldMask, lastFault.address],
  ];
}

function restoreRegisters(arch: X86ArchThread, address: number): void {
  const [gs, fs, es, ds, ...rest] = readWords(arch.thread.memory, address, SIGCONTEXT_WORDS);
  const [, , eip, cs, eflags, , ss, floatState] = rest.slice(GENERAL.length);
  for (const [index, register] of GENERAL.entries()) setRegister(arch.context, register, rest[index]);
  arch.setFlags(eflags, UNRESTORED_FLAGS);
  const fault = arch.segments.area.sigreturn({ gs, fs, es, ds, cs, ss });
  arch.ip = eip;
  restoreFloatState(arch, floatState);
  if (fault) arch.failReturn(fault);
}

function saveFloatState(arch: X86ArchThread, address: number): void {
  const { memory } = arch.thread;
  memory.write(address, fsaveImage(arch));
  memory.write32(address + FSAVE_SIZE, memory.read16(address + 4));
  memory.write(address + FXSAVE_AT, frameFxsaveImage(arch, false, FXSAVE_AT));
}

/** The x87 state is in both images, and as on Linux the older one wins. */
function restoreFloatState({ thread: { memory }, context }: X86ArchThread, address: number): void {
  resetFpu(context);
  if (address === 0) return;
  if (!fxrstor(context, viewOf(memory.range(address + FXSAVE_AT, FXSAVE_SIZE, READ)))) throw new Fault("protection");
  frstor(context, viewOf(memory.range(address, FSAVE_SIZE, READ)));
}
