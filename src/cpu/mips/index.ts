import { IMAGE as BIG_ENDIAN_IMAGE } from "../generated/mips.js";
import { IMAGE as LITTLE_ENDIAN_IMAGE } from "../generated/mipsel.js";
import type { FrontEnd } from "../ir/front-end.js";
import { describeMips } from "./front-end.js";

export * from "./state.js";

const BIG_ENDIAN: FrontEnd = { ...describeMips(false), savedImage: () => BIG_ENDIAN_IMAGE };
const LITTLE_ENDIAN: FrontEnd = { ...describeMips(true), savedImage: () => LITTLE_ENDIAN_IMAGE };

export function mipsFrontEnd(littleEndian: boolean): FrontEnd {
  return littleEndian ? LITTLE_ENDIAN : BIG_ENDIAN;
}
