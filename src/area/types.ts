// The public types of `threadarea`, apart from those of threads, which are in thread-types.ts.

export type Arch = "x86" | "mips" | "mipsel" | "m68k";

/** A way into the kernel. On x86 it is the instruction that counts: `int $0x80` is "i386" in any program. */
export type Abi = "i386" | "x86_64" | "x32" | "o32" | "n32" | "n64" | "m68k";

export type CallName = "set_thread_area" | "get_thread_area" | "modify_ldt" | "arch_prctl";

/** A register's value. 32-bit ABIs use its low half, signed or not; only values past 2^53 need a bigint. */
export type Word = number | bigint;

/** A guest's address space. Both methods return false where the guest would fault, and must not keep the array. */
export interface Memory {
  read(address: number, into: Uint8Array): boolean;
  write(address: number, from: Uint8Array): boolean;
}

/** The ways in which kernels differ. docs/calls.md says what each means, and which releases have it. */
export type Behaviours = {
  readonly setThreadArea: boolean;
  readonly getThreadArea: boolean;
  readonly callsBy64BitEntry: boolean;
  readonly earlyInterface: boolean;
  readonly earlyInterfaceTakesLimit: boolean;
  readonly ia32Emulation: boolean;
  readonly ia32DisabledAtBoot: boolean;
  readonly x32: boolean;
  readonly archPrctlOnI386: boolean;
  readonly cpuidCodes: boolean;
  readonly xstateCodes: boolean;
  readonly xstateGuestCodes: boolean;
  readonly knowsApxState: boolean;
  readonly modifyLdt: boolean;
  readonly ptraceThreadArea: boolean;
  readonly tlsCoreNote: boolean;
  readonly tlsRegset: boolean;
  readonly regsetViewFollowsCs: boolean;
  readonly slotsStartAt11: boolean;
  readonly refusesUnusualSegments: boolean;
  readonly zeroDescriptorClears: boolean;
  readonly lmSpoilsEmpty: boolean;
  readonly presetsAccessedBit: boolean;
  readonly misreadsSeg32Bit: boolean;
  readonly ldtAllows16Bit: boolean;
  readonly cpuNumberSegment: boolean;
  readonly refreshesRegisters: boolean;
  readonly reloadsFsOnReturn: boolean;
  readonly reloadsGsOnReturn: boolean;
  readonly ldtWriteRefreshesDsEs: boolean;
  readonly dsEsSwitchBug: boolean;
  readonly fsgsbase: boolean;
  readonly sigreturnForcesPrivilege: boolean;
  readonly sigreturnKeepsNullSelectors: boolean;
  readonly iretClearsNullDsEs: boolean;
  readonly iretClearsNullFsGs: boolean;
  readonly archPrctlBorrowsSlots: boolean;
  readonly archPrctlUsesTaskLimit: boolean;
  readonly pokeBaseActsAsArchPrctl: boolean;
  readonly cloneRefusesEmpty: boolean;
  readonly cloneFollowsEntryPath: boolean;
  readonly execClearsSlots: boolean;
  readonly userLocal: boolean;
  readonly emulatesRdhwr0To3: boolean;
  readonly rdhwrSkipsUnknownRegisters: boolean;
  readonly microMipsFastPath: boolean;
  readonly emulatesMicroMipsRdhwr: boolean;
};

export interface KernelOptions<A extends Arch = Arch> {
  arch: A;
  /** As `uname -r` prints it, from 2.5.29 on. The default is the newest release modelled. */
  release?: string;
  /** The kernel's width, not the program's. The default is 64 for x86 and 32 otherwise. */
  bits?: 32 | 64;
  /** Departures from the release: backports, build options, CPU features. */
  overrides?: Partial<Behaviours>;
  observer?: Observer;
}

export interface CloneOptions {
  /** Names the child in events. */
  id?: number;
  /** The child's own address space, as after fork. Leave it out for CLONE_VM. */
  memory?: Memory;
  /** clone's tls argument. Leave it out unless CLONE_SETTLS is set. */
  tls?: Word;
  /** The way the call came in, if that is not the program's own ABI. */
  abi?: Abi;
}

/** Something that happened to a thread area. Only the fields that apply are present. */
export interface AreaEvent {
  /** The `id` of the thread whose area it concerns. */
  readonly thread: number;
  /** "load" is the program loading a segment register; "reload" is the kernel doing so, to a different effect. */
  readonly kind: CallName | "clone" | "exec" | "ptrace" | "load" | "reload" | "rdhwr";
  /** The request within the call, such as ARCH_SET_FS. */
  readonly operation?: string;
  /** In a clone: the thread that made the call. */
  readonly parent?: number;
  readonly register?: string;
  /** An index into the GDT, or for modify_ldt the LDT. */
  readonly slot?: number;
  readonly selector?: number;
  /** A segment's base, or the MIPS or m68k thread pointer. */
  readonly base?: Word;
  /** The limit and flags fields of a user_desc. */
  readonly limit?: number;
  readonly flags?: number;
  readonly cleared?: boolean;
  /** Positive, and present if a call was refused. */
  readonly errno?: number;
  /** Why a call or a selector was refused. */
  readonly reason?: string;
}

export type Observer = (event: AreaEvent) => void;

export interface Rdhwr {
  /** The general register written. */
  readonly destination: number;
  /** The hardware register read: 29 is the thread pointer. */
  readonly source: number;
}

export interface RdhwrOptions {
  microMips?: boolean;
  inDelaySlot?: boolean;
  /** Hardware registers 0 to 3: CPU number, cache line size, cycle counter, counter resolution. */
  hardware?: readonly [number, number, number, number];
}

/** Write `value` to general register `destination`, then carry on. A destination of 0 means write nothing. */
export interface RdhwrResult {
  readonly destination: number;
  /** The whole 64-bit register, signed. */
  readonly value: bigint;
}

/** `struct user_desc`, with its bit-fields as one word. */
export interface UserDesc {
  /** The slot, or -1 to have one chosen. */
  entryNumber: number;
  base: number;
  limit: number;
  flags: number;
}

/** A processor exception. Linux turns vectors 11 and 12 into SIGBUS, and 13 into SIGSEGV. */
export interface Fault {
  readonly vector: 11 | 12 | 13;
  readonly errorCode: number;
  readonly reason: string;
}

/** The selectors in an i386 signal frame. */
export type FrameSelectors = Readonly<Record<"es" | "cs" | "ss" | "ds" | "fs" | "gs", number>>;

/** Those in an x86-64 frame. `strict` is its UC_STRICT_RESTORE_SS. */
export type LongFrameSelectors = Readonly<{ cs: number; ss: number; strict: boolean }>;
