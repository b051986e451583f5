import { Errno } from "../../abi/errno.js";

/** Undefined where a system call would have failed. */
export function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof Errno) return undefined;
    throw error;
  }
}
