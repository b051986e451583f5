import type { RunOptions } from "../types.js";
import type { Failure } from "./base/denials.js";
import type { InodeSource } from "./base/inode-source.js";
import type { Sink, Source } from "./open/streams.js";
import type { Console, ConsoleConnection } from "./terminal/console.js";
import type { Inode } from "./tree/inode.js";

export type FileOptions = Pick<
  RunOptions,
  "files" | "cwd" | "stdin" | "stdout" | "stderr" | "terminal" | "maxFileBytes"
>;

/** A file or folder of the host's, and where the guest sees it. */
export interface HostMount {
  readonly path: string;
  readonly inode: Inode;
  readonly readOnly: boolean;
  readonly granted: boolean;
}

/** A standard stream: bytes in or out, a regular file to read from some position on, or the console. */
export type HostStream = Source | Sink | { readonly file: Inode; readonly position: number } | "console";

/** How a guest that failed was started, and how it ended. */
export interface Setting {
  readonly env: Readonly<Record<string, string>>;
  readonly status: number;
}

/** What a host adapter adds to the guest's world. */
export interface FileHost {
  /** Later ones cover earlier ones. */
  readonly mounts: readonly HostMount[];
  readonly cwd?: string;
  readonly umask?: number;
  /** The guest path of the program that the user named, which runs whatever its mode. */
  readonly programPath?: string;
  /** The host's own standard input, output and error, if the guest is to have them. */
  readonly streams?: readonly HostStream[];
  readonly console?: ConsoleConnection;
  /** Gives it the run's numbers and times, for the files that it keeps in memory. */
  useInodes(inodes: InodeSource): void;
  start(signalForeground: (signal: number) => void, console: Console | undefined): void;
  /** A sentence that names the flag which would fix the failure. */
  hint(failure: Failure, setting?: Setting): string | undefined;
  /** `inputPosition` is how far the guest read a standard input that is a regular file. */
  close(inputPosition: number | undefined): void;
}
