// WebAssembly's text format, by way of wabt.

import loadWabt from "wabt";
import { Code } from "../../src/cpu/wasm/code.js";
import { encodeModule, SIGNATURE } from "../../src/cpu/wasm/module.js";

const wabt = await loadWabt();
const FEATURES = { simd: true, tail_call: true, threads: true, sign_extension: true, sat_float_to_int: true };

/** Enough zeros for the immediate of any operation. The rest read as `unreachable`. */
const PADDING = new Uint8Array(16);

export function disassemble(wasm: Uint8Array, isValid: boolean = true): string {
  // wabt reads the whole buffer behind a view.
  const module = wabt.readWasm(wasm.slice(), { ...FEATURES, check: isValid });
  try {
    // The compiler never promises alignment, so saying that on each access is only noise.
    return module.toText({ foldExprs: isValid, inlineExport: true }).replaceAll(" align=1", "");
  } finally {
    module.destroy();
  }
}

/** An opcode's name in the specification, such as `i32.add`. The IR's operations are WebAssembly's own. */
export function nameOfOpcode(opcode: number): string {
  const body = new Code().op(opcode).append(PADDING);
  const wasm = encodeModule({ imports: [], functions: [{ name: "f", signature: SIGNATURE.host, locals: [], body }] });
  return (/\(export "f"\).*\n\s*([\w.]+)/.exec(disassemble(wasm, false)) as RegExpExecArray)[1];
}
