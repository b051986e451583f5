/** Resource numbers as x86 and m68k have them. */
export const RLIMIT_CPU = 0;
export const RLIMIT_FSIZE = 1;
export const RLIMIT_DATA = 2;
export const RLIMIT_STACK = 3;
export const RLIMIT_CORE = 4;
export const RLIMIT_RSS = 5;
export const RLIMIT_NPROC = 6;
export const RLIMIT_NOFILE = 7;
export const RLIMIT_MEMLOCK = 8;
export const RLIMIT_AS = 9;
export const RLIMIT_SIGPENDING = 11;
const RLIMIT_MSGQUEUE = 12;
const RLIMIT_NICE = 13;
const RLIMIT_RTPRIO = 14;
export const RESOURCE_COUNT = 16;

export const UNLIMITED: number = Number.POSITIVE_INFINITY;

export interface Limit {
  readonly soft: number;
  readonly hard: number;
}

const NO_LIMIT: Limit = { soft: UNLIMITED, hard: UNLIMITED };

const INITIAL: Readonly<Record<number, Limit>> = {
  [RLIMIT_STACK]: { soft: 8 << 20, hard: UNLIMITED },
  [RLIMIT_NOFILE]: { soft: 1024, hard: 4096 },
  [RLIMIT_MEMLOCK]: { soft: 8 << 20, hard: 8 << 20 },
  [RLIMIT_SIGPENDING]: { soft: 4096, hard: 4096 },
  [RLIMIT_MSGQUEUE]: { soft: 819200, hard: 819200 },
  [RLIMIT_NICE]: { soft: 0, hard: 0 },
  [RLIMIT_RTPRIO]: { soft: 0, hard: 0 },
};

/** What `getrlimit` reports for one process. */
export class ResourceLimits {
  constructor(private limits: Readonly<Record<number, Limit>> = INITIAL) {}

  get(resource: number): Limit {
    return this.limits[resource] ?? NO_LIMIT;
  }

  soft(resource: number): number {
    return this.get(resource).soft;
  }

  set(resource: number, limit: Limit): void {
    this.limits = { ...this.limits, [resource]: limit };
  }

  clone(): ResourceLimits {
    return new ResourceLimits(this.limits);
  }
}
