import type { ByteSource } from "../../src/elf/index.js";
import type { Random } from "../cpu/support/random.js";

type Span = readonly [offset: number, length: number];

const MAX_EDITS = 6;
const TRIES_FOR_CONTENT = 12;

/** A sound file that notes what is read of it, so that damage can be aimed where it will be seen. */
export class Victim {
  readonly #spans = new Map<string, Span>();
  #weighted?: Span[];

  constructor(readonly bytes: Uint8Array) {}

  watched(): ByteSource {
    const read = (offset: number, length: number): Uint8Array => {
      const part = this.bytes.subarray(offset, offset + length);
      if (part.length > 0) this.#spans.set(`${offset} ${length}`, [offset, part.length]);
      return part;
    };
    return { size: this.bytes.length, read };
  }

  /** The file with a few changes, and now and then cut short. It is not copied. */
  damaged(random: Random): ByteSource {
    const edits = Array.from({ length: 1 + random.below(MAX_EDITS) }, () => this.#edit(random));
    const size = random.below(16) === 0 ? this.#place(random) : this.bytes.length;
    const read = (offset: number, length: number): Uint8Array => {
      const part = this.bytes.subarray(offset, Math.min(size, offset + length));
      const seen = edits.filter(({ at, bytes }) => at < offset + part.length && at + bytes.length > offset);
      const result = seen.length > 0 ? new Uint8Array(part) : part;
      // A typed array ignores what is stored outside it.
      for (const { at, bytes } of seen) for (const [index, byte] of bytes.entries()) result[at + index - offset] = byte;
      return result;
    };
    return { size, read };
  }

  /** A byte nudged, a telling integer, or a word from elsewhere: that makes cycles out of pointers and references. */
  #edit(random: Random): { at: number; bytes: Uint8Array } {
    const place = this.#place(random);
    const width = random.pick([1, 1, 2, 4, 4, 8]);
    const aligned = (offset: number): number => offset - (random.below(4) === 0 ? 0 : offset % width);
    const kind = random.below(3);
    if (kind === 0) return { at: place, bytes: Uint8Array.of(this.bytes[place] + random.pick([-1, 1, 2, 8, 16, 128])) };
    if (kind === 1) {
      const from = aligned(this.#place(random));
      return { at: aligned(place), bytes: this.bytes.subarray(from, from + width) };
    }
    const bytes = new Uint8Array(BigUint64Array.of(random.integer(8 * width)).buffer, 0, width);
    return { at: aligned(place), bytes: random.below(3) === 0 ? bytes.reverse() : bytes };
  }

  /** Favours headers over long tables, and content over the zeros that fill most of a page. */
  #place(random: Random): number {
    this.#weighted ??= [...this.#spans.values()].flatMap((span) => Array(Math.ceil(span[1] ** 0.4)).fill(span));
    const [offset, length] = random.pick(this.#weighted);
    let place = offset + random.below(length);
    for (let tries = random.below(TRIES_FOR_CONTENT); tries > 0 && this.bytes[place] === 0; tries--) {
      place = offset + random.below(length);
    }
    return place;
  }
}

/** Drops, repeats or replaces stretches of `text`, some with stretches of similar texts. */
export function damagedText(text: string, kin: readonly string[], random: Random): string {
  let result = text;
  for (let edits = 1 + random.below(4); edits > 0; edits--) {
    const start = random.below(result.length + 1);
    const end = start + random.below(4);
    const other = random.pick(kin);
    const from = random.below(other.length);
    const choices = [
      "",
      other.slice(from, from + 1 + random.below(12)),
      result.slice(start, end + 1).repeat(random.pick([2, 3, 40, 3000])),
      String(random.integer(random.pick([8, 32, 64]))),
      String.fromCharCode(random.below(random.pick([128, 128, 65536]))),
    ];
    result = result.slice(0, start) + random.pick(choices) + result.slice(end);
  }
  return result;
}
