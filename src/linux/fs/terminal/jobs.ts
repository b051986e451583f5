import type { Caller } from "../base/caller.js";

export interface JobMember {
  readonly group: number;
  readonly session: number;
  readonly threads: Iterable<Pick<Caller, "ignoresOrBlocks">>;
}

/** The processes of a run, as terminals see them. */
export interface Jobs {
  /** By id, the first program first. */
  readonly processes: ReadonlyMap<number, JobMember>;
  /** The group that has the console. */
  foregroundGroup: number;
  signalGroup(group: number, signal: number): void;
}
