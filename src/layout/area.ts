// The static TLS area. Positions are distances from where its blocks start, whichever way they grow.
import type { Abi } from "../elf/index.js";
import { type CLibrary, type Environment, type Glibc, OPTIONAL_TUNABLE, Since, tunableIn } from "./c-library.js";
import type { Block, Library } from "./library.js";
import type { Refusal, StaticCause } from "./report.js";

interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Place extends Span {
  readonly cause: StaticCause;
  /** Where the room starts that closing the library can give back. */
  readonly from: number;
}

export interface Denial {
  readonly cause: Refusal["cause"];
  /** The least tunable that would have had it granted, if all before it went as they did. */
  readonly tunable: number;
}

/** What glibc sets aside for dlopen. */
export interface Spare {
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

const DEFAULTS = { namespaces: 4, mostNamespaces: 16, tunable: 512, spare: 1664 };
const BYTES_PER_NAMESPACE = 288;
/** Debian's backport has the sums from before the release: 336 bytes a namespace, but 144 for the first. */
const BACKPORTED = { first: 144, further: 336 };
const RSEQ_BYTES = 32;

const never = (cause: Denial["cause"]): Denial => ({ cause, tunable: Number.POSITIVE_INFINITY });

export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** The kernel may ask for a larger block for restartable sequences; Linux 6 does not. */
export function spareOf(glibc: Glibc, environment: Environment, rseq = { size: 0, alignment: 0 }): Spare {
  if (!glibc.hasTunable) return { fixed: DEFAULTS.spare, tunable: 0 };
  const asked = tunableIn(environment, "glibc.rtld.nns") ?? 0;
  const namespaces = asked >= 1 && asked <= DEFAULTS.mostNamespaces ? asked : DEFAULTS.namespaces;
  const isRseqOn = tunableIn(environment, "glibc.pthread.rseq") !== 0;
  const [size, alignment] = [rseq.size, rseq.alignment].map((bytes) => Math.max(RSEQ_BYTES, isRseqOn ? bytes : 0));
  return {
    fixed:
      glibc.release < Since.tunable
        ? BACKPORTED.first + (namespaces - 1) * BACKPORTED.further
        : namespaces * BYTES_PER_NAMESPACE,
    tunable: tunableIn(environment, OPTIONAL_TUNABLE) ?? DEFAULTS.tunable,
    rseq: glibc.release >= Since.rseqBlock ? { size: roundUp(size, alignment), alignment, skew: 0 } : undefined,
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
  /** The thread pointer's. No block that is added later can ask for more. */
  readonly alignment: number;
  /** The size is a multiple of this. */
  readonly #step: number;

  /** Lays out what is loaded at start. Only glibc has `spare` room. */
  constructor(
    readonly abi: Abi,
    libc: CLibrary | undefined,
    libraries: readonly Library[],
    readonly spare?: Spare,
  ) {
    // musl leaves room for the control block only in front of a program's own block, whose code counts on it.
    const isBare = libc?.name === "musl" && !libraries[0]?.block;
    this.used = isBare ? 0 : abi.controlBlockSize;
    this.#placeAtStart(libraries, libc?.name === "glibc");
    if (spare?.rseq) this.used = this.#after(this.used, spare.rseq).end;
    this.atStart = this.used;

    const least = !abi.blocksAbove ? 64 : libc?.name === "glibc" && libc.release < Since.alignedTo32 ? 16 : 32;
    const blocks = [...libraries.map(({ block }) => block), spare?.rseq];
    this.alignment = blocks.reduce((most, block) => Math.max(most, block?.alignment ?? 0), least);
    this.#step = abi.blocksAbove ? least : this.alignment;
    this.size = spare ? roundUp(this.used + spare.fixed + spare.tunable, this.#step) : this.used;
    if (spare) this.optional = libc?.name === "glibc" && libc.hasTunable ? spare.tunable : Number.POSITIVE_INFINITY;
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

    if (!this.spare) return never("musl");
    if (this.usedDynamically.has(library)) return never("used");
    if (block.alignment > this.alignment) return never("alignment");

    const { start, end } = this.#after(this.used, block);
    const taken = end - this.used;
    const overShare = cause === "tlsdesc" ? taken - this.optional : 0;
    if (end > this.size || overShare > 0) {
      const forRoom = roundUp(end, this.#step) - this.#step + 1 - this.atStart - this.spare.fixed;
      return { cause: "room", tunable: Math.max(forRoom, this.spare.tunable + Math.max(1, overShare)) };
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
  #after(position: number, { size, alignment, skew }: Block): Span {
    const start = this.abi.blocksAbove
      ? roundUp(position - skew, alignment) + skew
      : roundUp(position + size + skew, alignment) - skew - size;
    return { start, end: start + size };
  }
}
