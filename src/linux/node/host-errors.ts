import * as errno from "../abi/errno.js";

/** Calls the host, and turns its failure into the guest's. Codes go by name, as their numbers differ between hosts. */
export function onHost<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined) throw error;
    const number = (errno as Record<string, unknown>)[code];
    return errno.fail(typeof number === "number" ? number : errno.EIO);
  }
}

/** Undefined if the host refuses. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    return undefined;
  }
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** Leaves out Node's names for the call and its path, which may be one through /proc that the user never typed. */
export function describeHostError(error: unknown): string {
  return String((error as Error).message).replace(/^E\w+: (.*?), \w+(?: '.*')?$/s, "$1");
}

/** The program or a folder that the user named cannot be used. */
export class HostSetupError extends Error {
  override readonly name: string = "HostSetupError";

  constructor(
    readonly kind: "usage" | "not-runnable" | "not-found",
    message: string,
  ) {
    super(message);
  }
}
