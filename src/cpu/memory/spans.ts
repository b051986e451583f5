/** A small number for every page, held as runs of equal ones, so that the length of a range costs nothing. */
export class Spans {
  private readonly starts: number[] = [0];
  private readonly values: number[] = [0];

  at(page: number): number {
    return this.values[this.indexAt(page)];
  }

  /** Replaces the bits in `mask` for the pages from `first` up to `end`. */
  assign(first: number, end: number, mask: number, bits: number): void {
    if (first >= end) return;
    const { starts, values } = this;
    const from = this.splitAt(first);
    const to = this.splitAt(end);
    let kept = from;
    for (let index = from; index <= to; index++) {
      const value = index < to ? (values[index] & ~mask) | bits : values[index];
      if (kept > 0 && value === values[kept - 1]) continue;
      starts[kept] = starts[index];
      values[kept++] = value;
    }
    starts.splice(kept, to + 1 - kept);
    values.splice(kept, to + 1 - kept);
  }

  private indexAt(page: number): number {
    let low = 0;
    let high = this.starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= page) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The index of a run that starts at the page. */
  private splitAt(page: number): number {
    const index = this.indexAt(page);
    if (this.starts[index] === page) return index;
    this.starts.splice(index + 1, 0, page);
    this.values.splice(index + 1, 0, this.values[index]);
    return index + 1;
  }
}
