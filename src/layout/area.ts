// The static TLS area. Positions are distances from where its blocks start, whichever way they grow.
import type { Abi } from "../elf/index.js";
import { type CLibrary, type Environment, FirstRelease, type Glibc, OPTIONAL_TUNABLE, tunableIn } from "./c-library.js";
import type { Block, Library } from "./library.js";
import type { Refusal, StaticCause } from "./report.js";

interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Place extends Span {
  readonly cause: StaticCause;
  /** The start of the room that closing the library can give back. */
  readonly from: number;
}

export interface Denial {
  readonly cause: Refusal["cause"];
  /** The smallest tunable with which it would have been granted, if the earlier requests had the same outcomes. */
  readonly tunable: number;
}

/** The static TLS that glibc sets aside for dlopen, which it calls the surplus. */
export interface Surplus {
  /** Its size without the tunable's share. */
  readonly fixed: number;
  readonly tunable: number;
  /** The block that glibc keeps for restartable sequences, after those that are loaded at start. */
  readonly rseq?: Block;
}

/** An area as it is found in a process. */
export interface AreaState {
  readonly size: number;
  readonly used: number;
  readonly atStart: number;
  readonly optional: number;
  readonly places: ReadonlyMap<Library, Place>;
  readonly usedDynamically: ReadonlySet<Library>;
}

const DEFAULTS = { namespaces: 4, mostNamespaces: 16, tunable: 512, surplus: 1664 };
const BYTES_PER_NAMESPACE = 288;
/** Debian 11's backport computes the surplus differently: 336 bytes a namespace, but 144 for the first. */
const BACKPORTED = { first: 144, further: 336 };
const RSEQ_BYTES = 32;

const never = (cause: Denial["cause"]): Denial => ({ cause, tunable: Number.POSITIVE_INFINITY });

export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** The kernel may ask for a larger block for restartable sequences; Linux 6 does not. */
export function surplusOf(glibc: Glibc, environment: Environment, rseq = { size: 0, alignment: 0 }): Surplus {
  if (!glibc.hasTunable) return { fixed: DEFAULTS.surplus, tunable: 0 };
  const asked = tunableIn(environment, "glibc.rtld.nns") ?? 0;
  const namespaces = asked >= 1 && asked <= DEFAULTS.mostNamespaces ? asked : DEFAULTS.namespaces;
  const isRseqOn = tunableIn(environment, "glibc.pthread.rseq") !== 0;
  const [size, alignment] = [rseq.size, rseq.alignment].map((bytes) => Math.max(RSEQ_BYTES, isRseqOn ? bytes : 0));
  return {
    fixed:
      glibc.release < FirstRelease.tunable
        ? BACKPORTED.first + (namespaces - 1) * BACKPORTED.further
        : namespaces * BYTES_PER_NAMESPACE,
    tunable: tunableIn(environment, OPTIONAL_TUNABLE) ?? DEFAULTS.tunable,
    rseq:
      glibc.release >= FirstRelease.rseqBlock
        ? { size: roundUp(size, alignment), alignment, firstByteOffset: 0 }
        : undefined,
  };
}

export class Area implements AreaState {
  places = new Map<Library, Place>();
  /** Blocks that a thread has been given dynamically, which can then never be static. */
  usedDynamically: ReadonlySet<Library> = new Set();
  used: number;
  /** What TLSDESC may still take. */
  optional = 0;
  size: number;
  atStart: number;
  /** The alignment of the thread pointer. No block that is added later can ask for more. */
  readonly alignment: number;
  /** The size is a multiple of this. */
  readonly #step: number;

  /** Lays out what is loaded at start. Only glibc has `surplus` room. */
  constructor(
    readonly abi: Abi,
    libc: CLibrary | undefined,
    libraries: readonly Library[],
    readonly surplus?: Surplus,
  ) {
    // musl leaves room for the control block only in front of a program's own block, whose code counts on it.
    const isBare = libc?.name === "musl" && !libraries[0]?.block;
    this.used = isBare ? 0 : abi.controlBlockSize;
    this.#placeAtStart(libraries, libc?.name === "glibc");
    if (surplus?.rseq) this.used = this.#after(this.used, surplus.rseq).end;
    this.atStart = this.used;

    const least = !abi.blocksAbove ? 64 : libc?.name === "glibc" && libc.release < FirstRelease.alignedTo32 ? 16 : 32;
    const blocks = [...libraries.map(({ block }) => block), surplus?.rseq];
    this.alignment = blocks.reduce((most, block) => Math.max(most, block?.alignment ?? 0), least);
    this.#step = abi.blocksAbove ? least : this.alignment;
    this.size = surplus ? roundUp(this.used + surplus.fixed + surplus.tunable, this.#step) : this.used;
    if (surplus) this.optional = libc?.name === "glibc" && libc.hasTunable ? surplus.tunable : Number.POSITIVE_INFINITY;
  }

  adopt(state: AreaState): void {
    Object.assign(this, state, { places: new Map(state.places) });
  }

  /** From the thread pointer to a block's first byte. */
  offsetOf({ start, end }: Span): number {
    return this.abi.blocksAbove ? start - this.abi.pointerBias : -end;
  }

  /** Makes the block of a dlopened library static, unless it is already, or says why not. */
  request(library: Library, cause: Exclude<StaticCause, "start">): Denial | undefined {
    const { block } = library;
    if (!block || this.places.has(library)) return undefined;

    if (!this.surplus) return never("musl");
    if (this.usedDynamically.has(library)) return never("used");
    if (block.alignment > this.alignment) return never("alignment");

    const { start, end } = this.#after(this.used, block);
    const taken = end - this.used;
    const overShare = cause === "tlsdesc" ? taken - this.optional : 0;
    if (end > this.size || overShare > 0) {
      const forRoom = roundUp(end, this.#step) - this.#step + 1 - this.atStart - this.surplus.fixed;
      return { cause: "room", tunable: Math.max(forRoom, this.surplus.tunable + Math.max(1, overShare)) };
    }
    if (cause === "tlsdesc") this.optional -= taken;
    this.places.set(library, { start, end, cause, from: this.abi.blocksAbove ? this.used : start });
    this.used = end;
    return undefined;
  }

  /**
   * Unloads libraries in order. glibc follows one run of adjacent blocks at a time, and takes room back only from the
   * end of what is used, so padding can cost it all that lies before. TLSDESC's share is never given back.
   */
  release(libraries: readonly Library[]): void {
    let run: Span | undefined;
    for (const library of libraries) {
      const place = this.places.get(library);
      if (!place) continue;
      this.places.delete(library);
      const { from: start, end } = place;
      if (!run) run = { start, end };
      else if (end === run.start) run = { start, end: run.end };
      else if (start === run.end) run = { start: run.start, end };
      else if (end === this.used) this.used = start;
      else if (run.end === this.used) [this.used, run] = [run.start, { start, end }];
      else if (run.end < end) run = { start, end };
    }
    if (run?.end === this.used) this.used = run.start;
  }

  /** glibc remembers the largest gap that alignment has left, and puts later blocks there if they fit. */
  #placeAtStart(libraries: readonly Library[], fillsGaps: boolean): void {
    let gap: Span = { start: 0, end: 0 };
    for (const library of libraries) {
      if (!library.block) continue;
      let span = this.#after(gap.start, library.block);
      if (fillsGaps && span.end <= gap.end) gap = { start: span.end, end: gap.end };
      else {
        span = this.#after(this.used, library.block);
        if (span.start - this.used > gap.end - gap.start) gap = { start: this.used, end: span.start };
        this.used = span.end;
      }
      this.places.set(library, { ...span, cause: "start", from: span.start });
    }
  }

  /** The nearest place for a block from `position` on. Below the thread pointer, its first byte is its far end. */
  #after(position: number, { size, alignment, firstByteOffset }: Block): Span {
    const start = this.abi.blocksAbove
      ? roundUp(position - firstByteOffset, alignment) + firstByteOffset
      : roundUp(position + size + firstByteOffset, alignment) - firstByteOffset - size;
    return { start, end: start + size };
  }
}
