import type { RunResult } from "../types.js";

/** The statuses that are the runner's own, as `timeout` and `env` use them. */
export const STATUS = { timeLimit: 124, failure: 125, notRunnable: 126, notFound: 127, signalBase: 128 } as const;

/** The program could not be started. The message is one line that names the cause. */
export class RunError extends Error {
  override readonly name = "RunError";

  /** `status` is 125 for bad options, 126 if the file is no runnable program, and 127 if it was not found. */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export type Ending = Pick<RunResult, "outcome" | "status" | "signal" | "message">;
