import { Struct } from "./struct.js";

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

export type { Architecture } from "../types.js";

/** A struct sigaction, up to its mask. C libraries extend the flags by their sign, which a number would not survive. */
type ActionStruct =
  Struct<{ handler: "ptr"; flags: "opaque"; restorer: "ptr" }> | Struct<{ flags: "u32"; handler: "ptr" }>;
/** A stack_t. */
type StackStruct = Struct<{ base: "ptr"; flags: "i32"; size: "ulong" }>;

/** The constants and structure layouts in which architectures differ, outside the file system. */
export interface Conventions {
  readonly errnos: Renumbering;
  readonly signals: Renumbering;
  readonly signalCount: number;
  readonly signalCodes: Renumbering;
  /** What a siginfo has before its union. */
  readonly infoHeader: Struct<{ signal: "i32"; errno: "i32"; code: "i32" }>;
  /** SIG_BLOCK; SIG_UNBLOCK and SIG_SETMASK follow it. */
  readonly firstMaskOperation: number;
  /** Of `others`, a program can read back only those that the kernel knows. */
  readonly actionFlags: { readonly siginfo: number; readonly noZombies: number; readonly others: number };
  readonly action: ActionStruct;
  readonly stack: StackStruct;
  /** `traditional` are all that MAP_SHARED_VALIDATE lets through. */
  readonly mapFlags: Readonly<
    Record<"anonymous" | "growsDown" | "locked" | "noReserve" | "traditional", number> & { low?: number }
  >;
  /** PROT_SEM. */
  readonly atomicProtection: number;
  readonly resources: Renumbering;
  /** RLIM_INFINITY as a long holds it. */
  readonly unlimited: number;
  /** The size of a user id in the oldest structures. */
  readonly oldIdSize: 2 | 4;
}

const SAME = new Renumbering();

/** What x86 and m68k share with most of Linux. */
export const GENERIC_CONVENTIONS: Conventions = {
  errnos: SAME,
  signals: SAME,
  signalCount: 64,
  signalCodes: SAME,
  infoHeader: new Struct({ signal: "i32", errno: "i32", code: "i32" }),
  firstMaskOperation: 0,
  actionFlags: { siginfo: 4, noZombies: 2, others: 0xd8000801 },
  action: new Struct({ handler: "ptr", flags: "opaque", restorer: "ptr" }),
  stack: new Struct({ base: "ptr", flags: "i32", size: "ulong" }),
  mapFlags: { anonymous: 0x20, growsDown: 0x100, locked: 0x2000, noReserve: 0x4000, traditional: 0x7c07f973 },
  atomicProtection: 8,
  resources: SAME,
  unlimited: 0xffffffff,
  oldIdSize: 2,
};

/** x86 adds SA_RESTORER. */
export const I386_CONVENTIONS: Conventions = {
  ...GENERIC_CONVENTIONS,
  actionFlags: { ...GENERIC_CONVENTIONS.actionFlags, others: 0xdc000801 },
};

/** x86-64 adds MAP_32BIT. */
export const X86_64_CONVENTIONS: Conventions = {
  ...I386_CONVENTIONS,
  mapFlags: { ...I386_CONVENTIONS.mapFlags, low: 0x40 },
  unlimited: 2 ** 64,
  oldIdSize: 4,
};
