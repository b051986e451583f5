/** Translates between the numbers used inside the Linux layer, which are x86's, and an architecture's own. */
export class Renumbering {
  private readonly outward = new Map<number, number>();
  private readonly inward = new Map<number, number>();

  /** Numbers that are not listed are the same on both sides. */
  constructor(pairs: Iterable<readonly [ours: number, guests: number]> = []) {
    for (const [ours, guests] of pairs) {
      this.outward.set(ours, guests);
      this.inward.set(guests, ours);
    }
  }

  get isIdentity(): boolean {
    return this.outward.size === 0;
  }

  toGuest(value: number): number {
    return this.outward.get(value) ?? value;
  }

  fromGuest(value: number): number {
    return this.inward.get(value) ?? value;
  }
}

export type ActionField = "handler" | "flags" | "restorer";
export type StackField = "base" | "flags" | "size";

/** The constants and structure layouts in which architectures differ, outside the file system. */
export interface Conventions {
  readonly signals: Renumbering;
  readonly signalCount: number;
  readonly signalCodes: Renumbering;
  /** Whether siginfo has si_code before si_errno. */
  readonly codeBeforeErrno: boolean;
  /** SIG_BLOCK; SIG_UNBLOCK and SIG_SETMASK follow it. */
  readonly firstMaskOperation: number;
  readonly actionFlags: { readonly siginfo: number; readonly noZombies: number };
  /** The words of a struct sigaction, before its mask. */
  readonly actionFields: readonly ActionField[];
  readonly stackFields: readonly StackField[];
  readonly mapAnonymous: number;
  readonly resources: Renumbering;
  /** RLIM_INFINITY in the 32-bit calls. */
  readonly unlimited: number;
  /** The size of a user id in the oldest structures. */
  readonly oldIdSize: 2 | 4;
}

const SAME = new Renumbering();

/** What x86 and m68k share with most of Linux. */
export const GENERIC_CONVENTIONS: Conventions = {
  signals: SAME,
  signalCount: 64,
  signalCodes: SAME,
  codeBeforeErrno: false,
  firstMaskOperation: 0,
  actionFlags: { siginfo: 4, noZombies: 2 },
  actionFields: ["handler", "flags", "restorer"],
  stackFields: ["base", "flags", "size"],
  mapAnonymous: 0x20,
  resources: SAME,
  unlimited: 0xffffffff,
  oldIdSize: 2,
};
