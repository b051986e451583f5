import type { UserDesc } from "../types.js";
import { Flag } from "./user-desc.js";

// Bits of a descriptor's high word.
export const ACCESSED = 1 << 8;
const READ_WRITE = 1 << 9;
const EXPAND_DOWN = 1 << 10;
const CODE = 1 << 11;
const CODE_OR_DATA = 1 << 12;
const PRIVILEGE_3 = 3 << 13;
const PRESENT = 1 << 15;
const AVAILABLE = 1 << 20;
const LONG = 1 << 21;
const BIG = 1 << 22;
const GRANULAR = 1 << 23;

export function lowWord({ base, limit }: UserDesc): number {
  return (base << 16) | (limit & 0xffff);
}

export function highWord({ base, limit, flags }: UserDesc, accessed: boolean): number {
  return (
    (base & 0xff00_0000) |
    ((base >>> 16) & 0xff) |
    (limit & 0xf_0000) |
    CODE_OR_DATA |
    PRIVILEGE_3 |
    (accessed ? ACCESSED : 0) |
    (flags & Flag.READ_EXEC_ONLY ? 0 : READ_WRITE) |
    (flags & Flag.EXPAND_DOWN ? EXPAND_DOWN : 0) |
    (flags & Flag.CODE ? CODE : 0) |
    (flags & Flag.SEG_NOT_PRESENT ? 0 : PRESENT) |
    (flags & Flag.USEABLE ? AVAILABLE : 0) |
    (flags & Flag.SEG_32BIT ? BIG : 0) |
    (flags & Flag.LIMIT_IN_PAGES ? GRANULAR : 0)
  );
}

/** Signed. */
export function baseOf(low: number, high: number): number {
  return (high & 0xff00_0000) | ((high & 0xff) << 16) | (low >>> 16);
}

function limitField(low: number, high: number): number {
  return (high & 0xf_0000) | (low & 0xffff);
}

/** The reverse of lowWord() and highWord(). A descriptor of zeros comes out as "empty". */
export function unpack(low: number, high: number, into: UserDesc): UserDesc {
  into.base = baseOf(low, high) >>> 0;
  into.limit = limitField(low, high);
  into.flags =
    (high & BIG ? Flag.SEG_32BIT : 0) |
    (high & EXPAND_DOWN ? Flag.EXPAND_DOWN : 0) |
    (high & CODE ? Flag.CODE : 0) |
    (high & READ_WRITE ? 0 : Flag.READ_EXEC_ONLY) |
    (high & GRANULAR ? Flag.LIMIT_IN_PAGES : 0) |
    (high & PRESENT ? 0 : Flag.SEG_NOT_PRESENT) |
    (high & AVAILABLE ? Flag.USEABLE : 0) |
    (high & LONG ? Flag.LM : 0);
  return into;
}

/** An 8-byte GDT or LDT entry, as the processor reads it. */
export class Descriptor {
  /** The two words are kept signed, which JavaScript engines store without boxing. */
  readonly low: number;
  readonly high: number;

  constructor(low: number, high: number) {
    this.low = low | 0;
    this.high = high | 0;
  }

  /** Encodes any user_desc as it stands. Whether a kernel would store it is a question for set_thread_area. */
  static fromUserDesc(desc: UserDesc, accessed = true): Descriptor {
    return new Descriptor(lowWord(desc), highWord(desc, accessed));
  }

  toUserDesc(entryNumber = -1): UserDesc {
    return unpack(this.low, this.high, { entryNumber, base: 0, limit: 0, flags: 0 });
  }

  get base(): number {
    return baseOf(this.low, this.high) >>> 0;
  }

  /** In bytes, as `lsl` gives it. */
  get limit(): number {
    const field = limitField(this.low, this.high);
    return this.high & GRANULAR ? field * 4096 + 4095 : field;
  }

  /** The lowest valid offset. It exceeds `lastOffset` if there is none. */
  get firstOffset(): number {
    return this.expandDown ? this.limit + 1 : 0;
  }

  get lastOffset(): number {
    if (!this.expandDown) return this.limit;
    return this.big ? 0xffff_ffff : 0xffff;
  }

  /** As `lar` gives them. */
  get accessRights(): number {
    return this.high & 0xf0_ff00;
  }

  /** Neither code nor data: a gate, a TSS, or nothing at all. */
  get system(): boolean {
    return !(this.high & CODE_OR_DATA);
  }

  get code(): boolean {
    return !this.system && (this.high & CODE) !== 0;
  }

  /** As `verr` answers. */
  get readable(): boolean {
    return !this.system && (this.high & (CODE | READ_WRITE)) !== CODE;
  }

  /** As `verw` answers. */
  get writable(): boolean {
    return !this.system && (this.high & (CODE | READ_WRITE)) === READ_WRITE;
  }

  get expandDown(): boolean {
    return (this.high & (CODE | EXPAND_DOWN)) === EXPAND_DOWN;
  }

  get present(): boolean {
    return (this.high & PRESENT) !== 0;
  }

  get privilege(): number {
    return (this.high >>> 13) & 3;
  }

  /** 32-bit rather than 16-bit. */
  get big(): boolean {
    return (this.high & BIG) !== 0;
  }

  /** 64-bit code. */
  get long(): boolean {
    return (this.high & LONG) !== 0;
  }
}
