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

export interface Ending {
  readonly outcome: "exited" | "killed" | "timeout" | "deadlock" | "aborted";
  /** As `threadarea run` exits: the program's own status, 128 + N for signal N, 124 for a timeout, otherwise 125. */
  readonly status: number;
  /** What killed the program, such as "SIGSEGV". */
  readonly signal?: string;
  /** What a person should be told: where the program crashed, or what each deadlocked thread waits for. */
  readonly message?: string;
}

export interface RunResult extends Ending {
  /** The first 16 MiB of each stream as text, unless the options sent it elsewhere. */
  readonly stdout: string;
  readonly stderr: string;
  /** If the program failed after being denied a path that the host has, how to grant it. */
  readonly hint?: string;
  /** A file that was supplied in memory or written there, as under /tmp. */
  readFile(path: string): Uint8Array | undefined;
}
