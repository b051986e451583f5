/** What /proc and /sys are shown of a run. They read it afresh each time. */

import type { Entry } from "../tree/entry.js";
import type { OpenFile } from "../tree/open-file.js";

export interface MachineView {
  readonly release: string;
  readonly cpuCount: number;
  readonly idLimit: number;
  readonly limits: { readonly memory: number };
  /** In milliseconds. */
  readonly clock: { readonly bootTime: number; monotonic(): number };
  readonly processes: ReadonlyMap<number, ProcessView>;
  readonly threads: ReadonlyMap<number, ThreadView>;
}

export interface ProcessView {
  readonly pid: number;
  readonly parentPid: number;
  readonly group: number;
  readonly session: number;
  readonly threads: ReadonlySet<ThreadView>;
  readonly executablePath: string;
  readonly commandLine: Uint8Array;
  readonly environment: Uint8Array;
  readonly auxv: Uint8Array;
  readonly isDumpable: boolean;
  readonly abi: { readonly kernelBits: number; readonly gate?: { readonly start: number; readonly name: string } };
  readonly space: {
    readonly size: number;
    mappings(): Iterable<MappingView>;
    peek(address: number, length: number): Uint8Array | undefined;
    poke(address: number, length: number): Uint8Array | undefined;
  };
  usageOf(mapping: MappingView): MappingUsage;
}

export interface ThreadView {
  readonly tid: number;
  readonly process: ProcessView;
  readonly name: string;
  readonly state: "runnable" | "blocked" | "stopped" | "dead";
  readonly tracing?: { readonly isStopped: boolean; readonly tracer: { readonly pid: number } } | undefined;
  readonly files: {
    readonly directories: { readonly cwd: Entry; readonly umask: number };
    readonly descriptors: { numbers(): number[]; find(fd: number): { readonly file: OpenFile } | undefined };
  };
  rename(name: Uint8Array): void;
}

export interface MappingView {
  readonly start: number;
  readonly end: number;
  readonly rights: number;
  readonly shared: boolean;
  readonly offset: number;
  readonly file: { stat?(): { readonly dev: number; readonly ino: number } | undefined } | undefined;
  readonly name: string;
}

/** In bytes. The flags have the names of smaps' VmFlags. */
export interface MappingUsage {
  readonly resident: number;
  readonly dirty: number;
  readonly anonymous: number;
  readonly flags: readonly string[];
}
