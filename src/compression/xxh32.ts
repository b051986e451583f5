// XXH32 with a seed of 0, which is lz4's checksum. The packages on npm are asynchronous, native, or slow on gigabytes.
import type { Checksum } from "./crc.js";
import { viewOf } from "./zeros.js";

const PRIME_1 = 0x9e3779b1 | 0;
const PRIME_2 = 0x85ebca77 | 0;
const PRIME_3 = 0xc2b2ae3d | 0;
const PRIME_4 = 0x27d4eb2f;
const PRIME_5 = 0x165667b1;
const STRIPE = 16;

const rotate = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));
const round = (lane: number, word: number): number =>
  Math.imul(rotate((lane + Math.imul(word, PRIME_2)) | 0, 13), PRIME_1);

export class Xxh32 implements Checksum {
  readonly #lanes = Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);
  /** The bytes since the last whole stripe. */
  readonly #tail = new Uint8Array(STRIPE);
  #length = 0;

  static of(bytes: Uint8Array): Xxh32 {
    const hash = new Xxh32();
    hash.update(bytes);
    return hash;
  }

  update(bytes: Uint8Array): void {
    const held = this.#length % STRIPE;
    const start = held && Math.min(STRIPE - held, bytes.length);
    this.#tail.set(bytes.subarray(0, start), held);
    if (held + start === STRIPE) this.#addStripes(viewOf(this.#tail));
    const end = bytes.length - ((bytes.length - start) % STRIPE);
    this.#addStripes(viewOf(bytes.subarray(start, end)));
    this.#tail.set(bytes.subarray(end));
    this.#length += bytes.length;
  }

  digest(): Uint8Array {
    const [a, b, c, d] = this.#lanes;
    const [tail, held] = [viewOf(this.#tail), this.#length % STRIPE];
    let hash = this.#length < STRIPE ? PRIME_5 : rotate(a, 1) + rotate(b, 7) + rotate(c, 12) + rotate(d, 18);
    hash = (hash + this.#length) | 0;
    let at = 0;
    for (; at + 4 <= held; at += 4) {
      hash = Math.imul(rotate(hash + Math.imul(tail.getInt32(at, true), PRIME_3), 17), PRIME_4);
    }
    for (; at < held; at++) hash = Math.imul(rotate(hash + Math.imul(tail.getUint8(at), PRIME_5), 11), PRIME_1);
    hash = Math.imul(hash ^ (hash >>> 15), PRIME_2);
    hash = Math.imul(hash ^ (hash >>> 13), PRIME_3);
    hash ^= hash >>> 16;
    return Uint8Array.of(hash, hash >>> 8, hash >>> 16, hash >>> 24);
  }

  #addStripes(view: DataView): void {
    const lanes = this.#lanes;
    let a = lanes[0];
    let b = lanes[1];
    let c = lanes[2];
    let d = lanes[3];
    for (let at = 0, end = view.byteLength; at < end; at += STRIPE) {
      a = round(a, view.getInt32(at, true));
      b = round(b, view.getInt32(at + 4, true));
      c = round(c, view.getInt32(at + 8, true));
      d = round(d, view.getInt32(at + 12, true));
    }
    lanes.set([a, b, c, d]);
  }
}
