import { IMAGE } from "../generated/m68k.js";
import type { FrontEnd } from "../ir/front-end.js";
import { describeM68k } from "./front-end.js";

export { readFpuControl, restoreFpuRegister, saveFpuRegister, writeFpuControl } from "./fpu/index.js";
export * from "./state.js";

export const m68k: FrontEnd = { ...describeM68k(), savedImage: () => IMAGE };
