import { demangle } from "./cpp.js";
import { demangleV0, withoutMacroScopes } from "./rust.js";

/** A C, C++ or Rust symbol as it is written in the source. */
export function readableName(symbol: string): string {
  const whole = symbol.startsWith("_Z") ? symbol.replace(/\.llvm\.\d+$/, "") : symbol;
  return withoutMacroScopes(demangleV0(symbol) ?? demangle(whole));
}
