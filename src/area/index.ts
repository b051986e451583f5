// Linux's thread-area calls for any emulator to embed. Start reading at kernel.ts; docs/library.md is the reference.

export { type Abi, type Arch, type CallName, callNumbers, cloneTlsArgument } from "./abi.js";
export type { Behaviours } from "./behaviours.js";
export type { CloneOptions } from "./config.js";
export { Errno } from "./errno.js";
export { type AreaEvent, describeEvent } from "./events.js";
export { Kernel, type KernelOptions, type Thread } from "./kernel.js";
export { flatMemory, type Memory, type Word } from "./memory.js";
export type { PointerThread } from "./pointer-thread.js";
export { decodeRdhwr, type Rdhwr, type RdhwrOptions, type RdhwrResult } from "./rdhwr.js";
export { Descriptor } from "./x86/descriptor.js";
export type { FrameSelectors, LongFrameSelectors } from "./x86/lifecycle.js";
export { type Fault, Register, type Segment } from "./x86/segment.js";
export type { X86Thread } from "./x86/thread.js";
export { decodeUserDesc, encodeUserDesc, Flag, type UserDesc } from "./x86/user-desc.js";
