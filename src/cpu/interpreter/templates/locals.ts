// The locals of the interpreter's functions, which its loop and its handlers share.

import type { Addressing } from "../../ir/addressing.js";
import { numbered, PARAMETER_COUNTS, SIGNATURE } from "../../wasm/module.js";
import { F32_TYPE, F64_TYPE, I32_TYPE, I64_TYPE, V128_TYPE } from "../../wasm/opcodes.js";

/** The first four are parameters. Only a CPU with 64-bit addresses has the last. */
export const LOCAL = numbered(["block", "insn", "floor", "index", "next", "value64"]);

/** It holds the address being accessed, or the pc to go on at. A 32-bit address is also its own index in memory. */
export function valueLocal({ is64Bit }: Addressing): number {
  return is64Bit ? LOCAL.value64 : LOCAL.index;
}

export function firstTemporary({ is64Bit }: Addressing): number {
  return (is64Bit ? LOCAL.value64 : LOCAL.next) + 1;
}

/** The temporaries that a handler may use. An instruction that needs more gets no template. */
export function temporaryTypes({ is64Bit }: Addressing): number[] {
  const integers = [...new Array(6).fill(I32_TYPE), ...new Array(is64Bit ? 8 : 2).fill(I64_TYPE)];
  return [...integers, F32_TYPE, F32_TYPE, F64_TYPE, F64_TYPE, V128_TYPE, V128_TYPE, V128_TYPE, V128_TYPE];
}

/** The types of all the locals that follow the parameters. */
export function localTypes(addressing: Addressing): number[] {
  const named = new Array<number>(firstTemporary(addressing)).fill(I32_TYPE);
  named[valueLocal(addressing)] = addressing.type.code;
  return [...named.slice(PARAMETER_COUNTS[SIGNATURE.service]), ...temporaryTypes(addressing)];
}
