// All that depends on V8's internals. It only saves time: on any other engine, each part here steps aside.

export { bytecodePathOf, compileScript, createBytecode } from "./bytecode.js";
export { tuneV8 } from "./flags.js";
export { findOptimiser } from "./optimiser.js";
