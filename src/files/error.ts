import { CompressionError } from "../compression/index.js";

/** The target cannot be inspected. The message is one line for the user, and may quote untrusted text. */
export class InspectError extends Error {
  override readonly name = "InspectError";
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
