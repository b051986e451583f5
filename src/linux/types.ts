// The public types of `threadarea/run`. They name nothing internal, so the runner can change without breaking its users.

import type { AreaEvent, Behaviours } from "../area/index.js";

export type Architecture = "i386" | "x86_64" | "mips" | "mipsel" | "m68k";

/** The path of a program, or its contents. */
export type ProgramSource = string | Uint8Array | ArrayBuffer;

/** The contents of a file, or a symbolic link. */
export type SuppliedFile = Uint8Array | string | { readonly link: string };

/** What the guest reads. An iterable or stream is read only as the guest asks. */
export type Input = string | Uint8Array | AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array | string>;

/**
 * Where the guest writes. The bytes are the receiver's to keep. If it returns a promise, the guest's next write waits
 * for that; if it throws or rejects, the guest finds the pipe broken.
 */
export type Output =
  | ((bytes: Uint8Array) => unknown)
  | WritableStream<Uint8Array>
  // As much of Node's `Writable` as is needed.
  | { write(bytes: Uint8Array, done: (error?: Error | null) => void): boolean };

export interface RunOptions {
  readonly args?: readonly string[];
  /** What the program is told its name is. By default, its path as given. */
  readonly argv0?: string;
  /** The guest's whole environment. It inherits nothing. */
  readonly env?: Readonly<Record<string, string>>;
  /** A release as `uname -r` prints it, from 2.5.29 on. The default is the newest modelled. */
  readonly kernel?: string;
  /** The default is 64 for x86 and 32 otherwise. */
  readonly kernelBits?: 32 | 64;
  /** Departures from that release's behaviour. */
  readonly overrides?: Partial<Behaviours>;
  /** Chooses the schedule and the random bytes, and makes time follow the instructions run, so that a run repeats. */
  readonly seed?: number;
  /** What the guest's clock reads at the start. By default the present, or with a seed the coming midnight in UTC. */
  readonly date?: Date;
  /** In seconds of the host's time. */
  readonly timeout?: number;
  /** For all the guest's processes together. Memory is in bytes. */
  readonly maxMemory?: number;
  /** At most 100,000. */
  readonly maxThreads?: number;
  /** At most 4,096. */
  readonly maxProcesses?: number;
  /** False keeps the run from using the code that earlier ones in this process or page compiled, and from adding to it. */
  readonly cache?: boolean;
  readonly signal?: AbortSignal;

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

  /** This and the other listeners are called before the guest goes on. One that throws ends the run with its error. */
  readonly onThreadArea?: (event: ThreadAreaEvent) => void;
  readonly onSyscall?: (event: SyscallEvent) => void;
  readonly onThread?: (event: ThreadEvent) => void;
  readonly onCrash?: (event: CrashEvent) => void;
}

/** A host folder that the guest may use. */
export interface Grant {
  readonly host: string;
  /** Where the guest sees it. By default, where the host does. */
  readonly guest?: string;
  readonly readOnly?: boolean;
}

/** In Node, a guest may also be given parts of the host. */
export interface NodeRunOptions extends RunOptions {
  /** A host folder to be the guest's /, read-only. By default the host's own programs and libraries, or a cross sysroot. */
  readonly sysroot?: string;
  /** Host folders that the guest may use. */
  readonly directories?: readonly Grant[];
  /** Gives the guest this process's standard streams, terminal and Ctrl-C, except for streams given otherwise. */
  readonly inheritStreams?: boolean;
  /** A folder under which compiled code is kept for later runs. Without one, nothing is written to disk. */
  readonly cacheDirectory?: string;
}

/** A program that has been started. */
export interface Guest {
  /** Rejects with a `RunError` if the program cannot be started. */
  readonly result: Promise<RunResult>;
  readonly paused: boolean;
  /** Called from a listener, it takes effect when the system call is over, or at the next one. */
  pause(): void;
  resume(): void;
  /** Sends a signal, such as "SIGTERM", to the first process. */
  kill(signal?: string): void;
  /** The process that has a thread with this id, by default the first. Undefined unless it is running. */
  snapshot(tid?: number): Snapshot | undefined;
}

export interface RunResult {
  readonly outcome: "exited" | "killed" | "timeout" | "deadlock" | "aborted";
  /** As `threadarea run` exits: the program's own status, 128 + N for signal N, 124 for a timeout, otherwise 125. */
  readonly status: number;
  /** What killed the program, such as "SIGSEGV". */
  readonly signal?: string;
  /** What a person should be told: where the program crashed, or what each deadlocked thread waits for. */
  readonly message?: string;
  /** The first 16 MiB of each stream as text, unless the options sent it elsewhere. */
  readonly stdout: string;
  readonly stderr: string;
  /** If the program failed after being denied a path that the host has, how to grant it. */
  readonly hint?: string;
  /** A file that was supplied in memory or written there, as under /tmp. */
  readFile(path: string): Uint8Array | undefined;
}

/** Something happened to the thread area of the thread whose id is `thread`. */
export interface ThreadAreaEvent extends AreaEvent {
  /** The line that `--trace` prints. */
  readonly text: string;
}

/** A system call ended or began to wait. */
export interface SyscallEvent {
  readonly pid: number;
  readonly tid: number;
  readonly name: string;
  /** Errors are negative, with x86's numbers. Undefined if the call waits, is interrupted or does not return. */
  readonly result: number | undefined;
  /** The line that `--strace` prints. */
  readonly text: string;
}

export interface ThreadEvent {
  readonly kind: "start" | "end";
  readonly pid: number;
  readonly tid: number;
}

/** A process is dying of a signal that dumps core. Until the listener returns, the process is still whole. */
export interface CrashEvent {
  readonly pid: number;
  readonly tid: number;
  /** Such as "SIGSEGV". */
  readonly signal: string;
  /** One line that says what happened, and where. */
  readonly text: string;
  /** To be read before the listener returns. Undefined if the process has forbidden a dump. */
  core(): CoreDump | undefined;
}

/** An ELF core file that is put together as it is read. */
export interface CoreDump {
  readonly size: number;
  /** Fewer bytes come back where the file ends. */
  read(offset: number, length: number): Uint8Array;
  /** The parts of the file that may hold anything but zeros, in order. The rest can be left as holes. */
  extents?(): Iterable<{ readonly offset: number; readonly length: number }>;
}

export interface ThreadSnapshot {
  readonly tid: number;
  readonly name: string;
  /** On MIPS and m68k the kernel's value. On i386 the base of GS, unless its selector is null. On x86-64 that of FS. */
  readonly threadPointer?: number;
  /** x86: the three TLS slots as user_desc records, as NT_386_TLS holds them. */
  readonly slots?: Uint8Array;
  /** x86: the selectors, and the bases that the processor has cached for them, which old kernels let go stale. */
  readonly selectors?: Readonly<Record<"ds" | "es" | "fs" | "gs", number>>;
  readonly segmentBases?: Readonly<Record<"ds" | "es" | "fs" | "gs", number>>;
}

/** One process, in the form that `threadarea/inspect` reads. Memory is not copied: read it before the guest runs on. */
export interface Snapshot {
  readonly architecture: Architecture;
  readonly pid: number;
  readonly threads: readonly ThreadSnapshot[];
  readonly auxiliaryVector: Uint8Array;
  /** The mappings of files. */
  readonly mappings: readonly { start: number; end: number; offset: number; path: string }[];
  /** Undefined if any of the range is unmapped. */
  readMemory(address: number, length: number): Uint8Array | undefined;
  /** The contents of a file that `mappings` names. */
  readFile(path: string): Uint8Array | undefined;
}
