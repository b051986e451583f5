import { IMAGE as IMAGE_32 } from "../generated/x86.js";
import { IMAGE as IMAGE_64 } from "../generated/x86_64.js";
import type { FrontEnd } from "../ir/front-end.js";
import { describeX86 } from "./front-end.js";

export { canonicalFault } from "./canonical-fault.js";
export * from "./state.js";

/** Runs 32-bit and 16-bit code. */
export const x86: FrontEnd = { ...describeX86(false), savedImage: () => IMAGE_32 };
/** Runs 64-bit code too, and needs a 64-bit memory. */
export const x86_64: FrontEnd = { ...describeX86(true), savedImage: () => IMAGE_64 };
