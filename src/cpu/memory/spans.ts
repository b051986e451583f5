import { type Range, RangeTree } from "./range-tree.js";

interface Span extends Range {
  readonly value: number;
}

/** A small number for every page, held as runs of equal ones, so that the length of a range costs nothing. */
export class Spans {
  /** Runs of 0 are left out. */
  private readonly tree = new RangeTree<Span>();

  at(page: number): number {
    return this.tree.at(page)?.value ?? 0;
  }

  /** Replaces the bits in `mask` for the pages from `first` up to `end`. */
  assign(first: number, end: number, mask: number, bits: number): void {
    if (first >= end || this.isAlready(first, end, mask, bits)) return;
    // The neighbours on both sides are rebuilt too, since they may have to be joined.
    const before = this.tree.overlapping(first - 1, end + 1);
    const after: Span[] = [];
    let done = first;
    for (const span of before) {
      const from = Math.max(span.start, first);
      const to = Math.min(span.end, end);
      append(after, span.start, first, span.value);
      append(after, done, from, bits);
      append(after, from, to, (span.value & ~mask) | bits);
      append(after, end, span.end, span.value);
      done = to;
    }
    append(after, done, end, bits);
    for (const span of before) this.tree.remove(span);
    for (const span of after) this.tree.add(span);
  }

  /** A quick test for the commonest case, in which a range is all one run and would not change. */
  private isAlready(first: number, end: number, mask: number, bits: number): boolean {
    const span = this.tree.atOrAbove(first);
    if (!span || span.start >= end) return bits === 0;
    return span.start <= first && span.end >= end && (span.value & mask) === bits;
  }
}

function append(spans: Span[], start: number, end: number, value: number): void {
  if (start >= end || value === 0) return;
  const last = spans[spans.length - 1];
  if (last?.end === start && last.value === value) spans[spans.length - 1] = { start: last.start, end, value };
  else spans.push({ start, end, value });
}
