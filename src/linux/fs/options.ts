import type { Failure } from "./base/denials.js";
import type { InodeSource } from "./base/inode-source.js";
import type { Input, Output, Sink, Source } from "./open/streams.js";
import type { Console, ConsoleConnection } from "./terminal/console.js";
import type { Inode } from "./tree/inode.js";

/** The contents of a file, or a symbolic link. */
export type SuppliedFile = Uint8Array | string | { readonly link: string };

export interface FileOptions {
  /** Files for the guest, by path. They are copied into memory, where the guest may change and execute them. */
  readonly files?: Readonly<Record<string, SuppliedFile>>;
  /** The guest's working directory, made if it does not exist. */
  readonly cwd?: string;
  /** Empty by default. */
  readonly stdin?: Input;
  readonly stdout?: Output;
  readonly stderr?: Output;
  /** Makes the standard streams one terminal of this size: `stdin` is its keys, and all output goes to `stdout`. */
  readonly terminal?: { readonly rows: number; readonly columns: number };
  /** How much the guest may keep in in-memory files and pipes. By default, as much as its memory limit. */
  readonly maxFileBytes?: number;
}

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
  /** A sentence that names the flag which would mend the failure. */
  hint(failure: Failure, setting?: Setting): string | undefined;
  /** `inputPosition` is how far the guest read a standard input that is a regular file. */
  close(inputPosition: number | undefined): void;
}
