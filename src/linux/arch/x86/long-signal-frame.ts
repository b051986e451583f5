/** The signal frame of x86-64. */

import { Fault, READ, WRITE } from "../../../cpu/index.js";
import {
  CS,
  EAX,
  EDI,
  EDX,
  ESI,
  FXSAVE_SIZE,
  fxrstor,
  getRegister64,
  resetFpu,
  SS,
  setRegister64,
} from "../../../cpu/x86/index.js";
import { writeInfo, writeSet } from "../../abi/signal-structures.js";
import { roundDown, Struct } from "../../abi/struct.js";
import { packLongs, viewOf, writeLong } from "../../abi/user-memory.js";
import type { Delivery } from "../../tasks/abi.js";
import { SA_RESTORER } from "../../tasks/signals/actions.js";
import { frameTop, restoreContext, wantsInfo, writeContextHeader } from "../common/signal-frames.js";
import { frameFxsaveImage, UNRESTORED_FLAGS } from "./frame-state.js";
import { GENERAL_REGISTERS } from "./registers.js";
import type { X86ArchThread } from "./thread.js";

const RED_ZONE = 128;
const UC_SIGCONTEXT_SS = 2;
const UC_STRICT_RESTORE_SS = 4;

/** struct sigcontext starts with these registers. */
const GENERAL = "r8 r9 r10 r11 r12 r13 r14 r15 di si bp bx dx ax cx sp"
  .split(" ")
  .map((name) => GENERAL_REGISTERS.indexOf(name));
// biome-ignore format: fields share lines, as in a header
const SIGCONTEXT = new Struct({
  general: 8 * 16, ip: "long", flags: "u32", _flags: 4, cs: "u16", _gsAndFs: 4, ss: "u16",
  errorCode: "ulong", vector: "ulong", oldMask: "opaque", faultAddress: "long", floatState: "ptr",
});

// Offsets in struct rt_sigframe and its ucontext.
const FRAME = { context: 8, info: 312, size: 440 } as const;
const UCONTEXT = { registers: 40, mask: 296 } as const;

/** Writes the frame, and sets the handler's arguments. Returns the frame's address. */
export function pushLongFrame(arch: X86ArchThread, delivery: Delivery): number {
  const { thread, context, segments, lastFault } = arch;
  const { info, action, mask } = delivery;
  // x86-64 has no return code of the kernel's own.
  if (!(action.flags & SA_RESTORER)) throw new Fault("protection");
  const floatState = roundDown(frameTop(thread, delivery, RED_ZONE) - FXSAVE_SIZE, 64);
  const frame = roundDown(floatState - FRAME.size, 16) - 8;
  const ucontext = frame + FRAME.context;
  thread.signals.stack.checkRoom(arch.stackPointer, action, frame);
  thread.memory.check(frame, FRAME.size, WRITE);

  thread.memory.write(floatState, frameFxsaveImage(arch, true, 0));
  writeLong(thread, frame, action.restorer);
  writeContextHeader(thread, ucontext);
  writeLong(thread, ucontext, UC_SIGCONTEXT_SS | (arch.runsLongCode ? UC_STRICT_RESTORE_SS : 0));
  SIGCONTEXT.write(thread, ucontext + UCONTEXT.registers, {
    general: packLongs(
      thread.abi,
      GENERAL.map((register) => getRegister64(context, register)),
    ),
    ip: arch.ip,
    flags: arch.flags,
    cs: segments.selector(CS),
    ss: segments.selector(SS),
    errorCode: lastFault.errorCode,
    vector: lastFault.vector,
    oldMask: BigInt.asUintN(64, mask),
    faultAddress: lastFault.address,
    floatState,
  });
  writeSet(thread, ucontext + UCONTEXT.mask, mask);
  if (wantsInfo(thread, delivery)) writeInfo(thread, frame + FRAME.info, info);

  setRegister64(context, EDI, info.signal);
  setRegister64(context, ESI, frame + FRAME.info);
  setRegister64(context, EDX, ucontext);
  setRegister64(context, EAX, 0);
  return frame;
}

/** The handler's return has popped all that comes before the ucontext. */
export function restoreLongFrame(arch: X86ArchThread): void {
  const { thread, context, stackPointer: ucontext } = arch;
  const strict = (thread.memory.read32(ucontext) & UC_STRICT_RESTORE_SS) !== 0;
  const { general, ip, flags, cs, ss, floatState } = SIGCONTEXT.read(thread, ucontext + UCONTEXT.registers);
  const saved = viewOf(general);
  for (const [index, register] of GENERAL.entries())
    setRegister64(context, register, saved.getBigUint64(8 * index, true));
  arch.setFlags(flags, UNRESTORED_FLAGS);
  const fault = arch.segments.area.longSigreturn({ cs, ss, strict });
  arch.ip = ip;
  restoreContext(thread, ucontext, UCONTEXT.mask);
  resetFpu(context);
  if (floatState !== 0) {
    const isSound =
      floatState % 16 === 0 && fxrstor(context, viewOf(thread.memory.range(floatState, FXSAVE_SIZE, READ)), true);
    if (!isSound) throw new Fault("protection");
  }
  if (fault) arch.failReturn(fault);
}
