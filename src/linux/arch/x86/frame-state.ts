/** What the signal frames of both widths have in common. */

import { FXSAVE_SIZE, fxsave, ID, NT } from "../../../cpu/x86/index.js";
import { packWords } from "../../abi/user-memory.js";
import { floatImage } from "./registers.js";
import type { X86ArchThread } from "./thread.js";

/** The flags that `sigreturn` does not take from the frame. */
export const UNRESTORED_FLAGS: number = NT | ID;

/** Where struct _fpx_sw_bytes lies in the image. */
const SOFTWARE_BYTES = 464;
const FP_XSTATE_MAGIC1 = 0x46505853;
const MAGIC2_SIZE = 4;
const X87_AND_SSE = 3;

/** An `fxsave` image that says, as Linux's do, what it holds and how large it is with the `headerSize` bytes before it. */
export function frameFxsaveImage({ context }: X86ArchThread, isLong: boolean, headerSize: number): Uint8Array {
  const image = floatImage(FXSAVE_SIZE, (view) => fxsave(context, view, isLong));
  const extendedSize = headerSize + FXSAVE_SIZE + MAGIC2_SIZE;
  image.set(packWords([FP_XSTATE_MAGIC1, extendedSize, X87_AND_SSE, 0, FXSAVE_SIZE], true), SOFTWARE_BYTES);
  return image;
}
