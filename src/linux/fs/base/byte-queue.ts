const EMPTY = new Uint8Array(0);

/** Bytes in the order they came, in a buffer that grows as needed. Its user sets the limit. */
export class ByteQueue {
  private buffer: Uint8Array = EMPTY;
  private start: number = 0;
  private end: number = 0;

  get length(): number {
    return this.end - this.start;
  }

  push(data: ArrayLike<number>): void {
    if (this.end + data.length > this.buffer.length) this.makeRoom(data.length);
    this.buffer.set(data, this.end);
    this.end += data.length;
  }

  peek(into: Uint8Array, limit: number = into.length): number {
    const count = Math.min(this.length, into.length, limit);
    into.set(this.buffer.subarray(this.start, this.start + count));
    return count;
  }

  take(into: Uint8Array, limit: number = into.length): number {
    const count = this.peek(into, limit);
    this.skip(count);
    return count;
  }

  skip(count: number): void {
    this.start += count;
    if (this.start === this.end) this.start = this.end = 0;
  }

  clear(): void {
    this.buffer = EMPTY;
    this.start = this.end = 0;
  }

  private makeRoom(extra: number): void {
    const { length } = this;
    if (2 * (length + extra) <= this.buffer.length) {
      this.buffer.copyWithin(0, this.start, this.end);
    } else {
      const larger = new Uint8Array(2 * length + extra);
      this.peek(larger);
      this.buffer = larger;
    }
    this.start = 0;
    this.end = length;
  }
}
