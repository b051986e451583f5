import { Fault, READ } from "../../../cpu/index.js";
import { A0, D0, getCcr, SP, setCcr } from "../../../cpu/m68k/index.js";
import { setFromWords, setToWords, writeInfo } from "../../abi/signal-structures.js";
import { readWords, writeWords } from "../../abi/user-memory.js";
import type { Delivery } from "../../tasks/abi.js";
import { frameTop, restoreContext, wantsInfo, writeContextHeader } from "../common/signal-frames.js";
import { vectorOf } from "./faults.js";
import {
  FLOAT_CONTROL_SIZE,
  FLOAT_REGISTER_SIZE,
  restoreFloatControl,
  restoreFloatRegisters,
  saveFloatControl,
  saveFloatRegisters,
} from "./registers.js";
import type { M68kArchThread } from "./thread.js";

/**
 * `moveq #119, d0; trap #0`, then `moveq #82, d0; not.b d0; trap #0`. Unwinders know these bytes. Frames hold them too,
 * but handlers return to the one copy, so that stacks never count as code.
 */
export const RETURN_CODE: Uint8Array = Uint8Array.of(
  0x70,
  119,
  0x4e,
  0x40,
  0,
  0,
  0,
  0,
  0x70,
  82,
  0x46,
  0,
  0x4e,
  0x40,
  0,
  0,
);
const RETURN_CODE_SIZE = 8;
const RETURN_CODE_AT = 16;

/** Where a frame keeps the FPU, and how many of its registers. */
interface FloatLayout {
  readonly registers: number;
  readonly count: number;
  readonly control: number;
  readonly state: number;
}

/** What `fsave` gives on an idle 68040. */
const IDLE_FPU = 0x41000000;

// The plain frame holds only the registers that a function may change.
const FRAME = { extraMask: 24, context: 28, size: 312 } as const;
const SIGCONTEXT = { status: 24, pc: 26, vector: 30 } as const;
const SCRATCH_REGISTERS = [SP, D0, D0 + 1, A0, A0 + 1];
const SIGCONTEXT_FLOAT: FloatLayout = { registers: 32, count: 2, control: 56, state: 68 };

const INFO_FRAME = { info: 24, context: 152, size: 684 } as const;
const UCONTEXT = { version: 20, vector: 420, mask: 524 } as const;
const UCONTEXT_FLOAT: FloatLayout = { control: 96, registers: 108, count: 8, state: 204 };
const MCONTEXT_VERSION = 2;

export function enterHandler(arch: M68kArchThread, delivery: Delivery): void {
  const { thread, context } = arch;
  const withInfo = wantsInfo(thread, delivery);
  const frame = ((frameTop(thread, delivery) - (withInfo ? INFO_FRAME : FRAME).size) & ~7) >>> 0;
  const code = withInfo ? RETURN_CODE_SIZE : 0;
  writeWords(thread.memory, frame, [thread.process.space.signalReturn + code, delivery.info.signal]);
  thread.memory.write(frame + RETURN_CODE_AT, RETURN_CODE.subarray(code, code + RETURN_CODE_SIZE));
  (withInfo ? fillInfoFrame : fillFrame)(arch, frame, delivery);
  arch.stackPointer = frame;
  context.pc = delivery.action.handler;
}

function fillFrame(arch: M68kArchThread, frame: number, { info, mask }: Delivery): void {
  const { memory, abi } = arch.thread;
  const { context } = arch;
  const address = frame + FRAME.context;
  const vectorOffset = 4 * vectorOf(info.cause);
  const [oldMask, extraMask] = setToWords(abi.conventions, mask);
  writeWords(memory, frame + 8, [vectorOffset, address]);
  writeWords(memory, frame + FRAME.extraMask, [extraMask, oldMask, ...SCRATCH_REGISTERS.map((n) => context.words[n])]);
  memory.write16(address + SIGCONTEXT.status, getCcr(context));
  memory.write32(address + SIGCONTEXT.pc, context.pc);
  memory.write16(address + SIGCONTEXT.vector, vectorOffset);
  saveFloatState(arch, address, SIGCONTEXT_FLOAT);
}

function fillInfoFrame(arch: M68kArchThread, frame: number, { info, mask }: Delivery): void {
  const { thread, context } = arch;
  const { memory, abi } = thread;
  const address = frame + INFO_FRAME.context;
  const registers = [...context.words.subarray(D0, SP + 1), context.pc, getCcr(context)];
  writeWords(memory, frame + 8, [frame + INFO_FRAME.info, address]);
  writeInfo(thread, frame + INFO_FRAME.info, info);
  writeContextHeader(thread, address);
  writeWords(memory, address + UCONTEXT.version, [MCONTEXT_VERSION, ...registers]);
  saveFloatState(arch, address, UCONTEXT_FLOAT);
  memory.write32(address + UCONTEXT.vector, 4 * vectorOf(info.cause));
  writeWords(memory, address + UCONTEXT.mask, setToWords(abi.conventions, mask));
}

export function restoreFrame(arch: M68kArchThread): void {
  const { memory, signals, abi } = arch.thread;
  const { context } = arch;
  const frame = arch.stackPointer - 4;
  const address = frame + FRAME.context;
  const [extraMask, oldMask, ...registers] = readWords(memory, frame + FRAME.extraMask, 2 + SCRATCH_REGISTERS.length);
  signals.mask = setFromWords(abi.conventions, [oldMask, extraMask]);
  for (const [index, register] of SCRATCH_REGISTERS.entries()) context.words[register] = registers[index];
  setCcr(context, memory.read16(address + SIGCONTEXT.status));
  context.pc = memory.read32(address + SIGCONTEXT.pc);
  restoreFloatState(arch, address, SIGCONTEXT_FLOAT);
}

export function restoreInfoFrame(arch: M68kArchThread): void {
  const { thread, context } = arch;
  const address = arch.stackPointer - 4 + INFO_FRAME.context;
  const [version, ...registers] = readWords(thread.memory, address + UCONTEXT.version, 19);
  if (version !== MCONTEXT_VERSION) throw new Fault("protection");
  const [pc, status] = registers.splice(16);
  context.words.set(registers, D0);
  context.pc = pc;
  setCcr(context, status);
  restoreFloatState(arch, address, UCONTEXT_FLOAT);
  restoreContext(thread, address, UCONTEXT.mask);
}

function saveFloatState({ thread: { memory }, context }: M68kArchThread, base: number, layout: FloatLayout): void {
  memory.write(base + layout.registers, saveFloatRegisters(context, layout.count));
  memory.write(base + layout.control, saveFloatControl(context));
  memory.write32(base + layout.state, IDLE_FPU);
}

function restoreFloatState({ thread: { memory }, context }: M68kArchThread, base: number, layout: FloatLayout): void {
  if (memory.read8(base + layout.state) === 0) return;
  restoreFloatRegisters(context, memory.range(base + layout.registers, layout.count * FLOAT_REGISTER_SIZE, READ));
  restoreFloatControl(context, memory.range(base + layout.control, FLOAT_CONTROL_SIZE, READ));
}
