import { INIT_PID } from "../../abi/identity.js";
import type { Caller } from "../base/caller.js";

export interface JobMember {
  readonly group: number;
  readonly session: number;
  readonly parent: JobMember | undefined;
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

/** Whether no shell is left to continue a group: no member has its parent in another group of its session. */
export function isOrphaned({ processes }: Jobs, group: number): boolean {
  return ![...processes.values()].some(
    (member) =>
      member.group === group &&
      member.parent?.group !== group &&
      (member.parent?.session ?? INIT_PID) === member.session,
  );
}
