import { CompressionError } from "../compression/index.js";
import { ElfError } from "../elf/index.js";

/** The target cannot be inspected. The message is one line for the user, and may quote untrusted text. */
export class InspectError extends Error {
  override readonly name = "InspectError";
}

/** Runs `read`; if the file it reads is not sound ELF, answers with `recover` instead. */
export function ifUnsound<T>(read: () => T, recover: (error: ElfError) => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof ElfError) return recover(error);
    throw error;
  }
}

/** Runs `unpack`, and turns its refusal into the inspector's own. */
export function orRefuse<T>(unpack: () => T): T {
  try {
    return unpack();
  } catch (error) {
    if (error instanceof CompressionError) refuse(error);
    throw error;
  }
}

export function refuse(error: Error): never {
  throw new InspectError(error.message);
}
