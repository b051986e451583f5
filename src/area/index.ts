// Linux's thread-area calls for any emulator to embed. Start reading at kernel.ts; docs/library.md is the reference.

export { callNumbers, cloneTlsArgument } from "./abi.js";
export { Errno } from "./errno.js";
export { describeEvent } from "./events.js";
export { Kernel } from "./kernel.js";
export { flatMemory } from "./memory.js";
export { decodeRdhwr } from "./rdhwr.js";
export type * from "./thread-types.js";
export type * from "./types.js";
export { Descriptor } from "./x86/descriptor.js";
export { type BaseRegister, Register, type Segment } from "./x86/segment.js";
export { decodeUserDesc, encodeUserDesc, Flag } from "./x86/user-desc.js";
