import { CorruptData } from "./error.js";
import type { Input } from "./input.js";
import type { SlidingWindow } from "./window.js";

const PROBABILITY_BITS = 11;
const CERTAIN = 1 << PROBABILITY_BITS;
const ADAPTATION_SHIFT = 5;
const STATES = 12;
/** The states below this follow a literal. */
const FIRST_MATCH_STATE = 7;
const STATE_AFTER_LITERAL = [0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5];
const POSITIONS = 16;
const LITERAL_MODELS = 0x300;
const MIN_MATCH = 2;
/** Distances in the slots from this one on have their middle bits coded without a model. */
const FIRST_DIRECT_SLOT = 14;
const ALIGN_BITS = 4;

type Models = Uint16Array;

const models = (count: number): Models => new Uint16Array(count).fill(CERTAIN / 2);

/** Decodes bits, each by a model: the probability, learnt so far, that it is 0. */
class RangeDecoder {
  #range = 2 ** 32 - 1;
  #code = 0;
  #at = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly input: Input,
  ) {
    if (this.#byte() !== 0) throw new CorruptData("a chunk does not start with a zero");
    while (this.#at < 5) this.#code = this.#code * 256 + this.#byte();
  }

  bit(table: Models, index: number): number {
    this.#refill();
    const probability = table[index];
    const bound = (this.#range >>> PROBABILITY_BITS) * probability;
    if (this.#code < bound) {
      this.#range = bound;
      table[index] = probability + ((CERTAIN - probability) >> ADAPTATION_SHIFT);
      return 0;
    }
    this.#range -= bound;
    this.#code -= bound;
    table[index] = probability - (probability >> ADAPTATION_SHIFT);
    return 1;
  }

  /** A number, highest bit first. Each bit has a model for every value of those before it. */
  tree(table: Models, base: number, bits: number): number {
    let node = 1;
    while (node < 1 << bits) node = 2 * node + this.bit(table, base + node);
    return node - (1 << bits);
  }

  reversedTree(table: Models, base: number, bits: number): number {
    const path = this.tree(table, base, bits);
    let value = 0;
    for (let index = 0; index < bits; index++) value = 2 * value + ((path >> index) & 1);
    return value;
  }

  direct(bits: number): number {
    let value = 0;
    for (let index = 0; index < bits; index++) {
      this.#refill();
      this.#range >>>= 1;
      const bit = this.#code < this.#range ? 0 : 1;
      this.#code -= bit * this.#range;
      value = 2 * value + bit;
    }
    return value;
  }

  /** Valid data leaves the range decoder empty, so this check finds nearly any damage. */
  finish(): void {
    this.#refill();
    if (this.#code !== 0 || this.#at !== this.bytes.length)
      throw new CorruptData("a chunk does not end where it should");
  }

  #refill(): void {
    if (this.#range >= 2 ** 24) return;
    this.#range *= 256;
    this.#code = this.#code * 256 + this.#byte();
  }

  #byte(): number {
    if (this.#at >= this.bytes.length) throw this.input.overrun();
    return this.bytes[this.#at++];
  }
}

/** Decodes match lengths, which are stored as the excess over MIN_MATCH, in one of three ranges. */
class Lengths {
  readonly #choices = models(2);
  readonly #short = models(POSITIONS * 8);
  readonly #middle = models(POSITIONS * 8);
  readonly #long = models(256);

  decode(coder: RangeDecoder, position: number): number {
    if (!coder.bit(this.#choices, 0)) return coder.tree(this.#short, 8 * position, 3);
    if (!coder.bit(this.#choices, 1)) return 8 + coder.tree(this.#middle, 8 * position, 3);
    return 16 + coder.tree(this.#long, 0, 8);
  }
}

/** LZMA, from a fresh state. The state carries over from one chunk to the next. */
export class Lzma {
  readonly #contextBits: number;
  readonly #literalPositionMask: number;
  readonly #positionMask: number;
  readonly #literals: Models;
  readonly #isMatch = models(STATES * POSITIONS);
  readonly #isRepeat = models(STATES);
  /** Whether a repeated distance is older than the last, than the second last, and than the third last. */
  readonly #isOlder = models(3 * STATES);
  readonly #isLong = models(STATES * POSITIONS);
  readonly #slots = models(4 * 64);
  readonly #nearBits = models(128);
  readonly #alignBits = models(1 << ALIGN_BITS);
  readonly #matchLengths = new Lengths();
  readonly #repeatLengths = new Lengths();
  /** The last four match distances, the latest first. */
  readonly #distances = [1, 1, 1, 1];
  #state = 0;

  constructor(
    readonly properties: number,
    private readonly input: Input,
    private readonly window: SlidingWindow,
  ) {
    this.#contextBits = properties % 9;
    const [literalPositionBits, positionBits] = [Math.floor(properties / 9) % 5, Math.floor(properties / 45)];
    if (this.#contextBits + literalPositionBits > 4 || positionBits > 4)
      throw new CorruptData("its properties are invalid");
    this.#literalPositionMask = (1 << literalPositionBits) - 1;
    this.#positionMask = (1 << positionBits) - 1;
    this.#literals = models(LITERAL_MODELS << (this.#contextBits + literalPositionBits));
  }

  decode(compressed: Uint8Array, size: number): void {
    const { window } = this;
    const coder = new RangeDecoder(compressed, this.input);
    window.block(size, () => {
      while (!window.isBlockFull) {
        const position = window.length & this.#positionMask;
        if (!coder.bit(this.#isMatch, this.#state * POSITIONS + position)) this.#literal(coder);
        else if (coder.bit(this.#isRepeat, this.#state)) this.#repeatedMatch(coder, position);
        else this.#newMatch(coder, position);
      }
    });
    coder.finish();
  }

  #literal(coder: RangeDecoder): void {
    const { window } = this;
    const place = (window.length & this.#literalPositionMask) << this.#contextBits;
    const base = LITERAL_MODELS * (place + (window.byteAt(1) >> (8 - this.#contextBits)));
    // After a match, the byte that would have continued it guides the bits until one differs.
    let isGuided = this.#state >= FIRST_MATCH_STATE;
    const guide = isGuided ? window.byteAt(this.#distances[0]) : 0;
    let node = 1;
    for (let shift = 7; shift >= 0; shift--) {
      const expected = (guide >> shift) & 1;
      const bit = coder.bit(this.#literals, base + (isGuided ? 256 * (1 + expected) : 0) + node);
      isGuided &&= bit === expected;
      node = 2 * node + bit;
    }
    window.put(node & 255);
    this.#state = STATE_AFTER_LITERAL[this.#state];
  }

  #newMatch(coder: RangeDecoder, position: number): void {
    const length = this.#matchLengths.decode(coder, position);
    this.#state = this.#state < FIRST_MATCH_STATE ? 7 : 10;
    this.#copy(3, 1 + this.#distance(coder, length), MIN_MATCH + length);
  }

  #repeatedMatch(coder: RangeDecoder, position: number): void {
    const state = this.#state;
    let age = 0;
    while (age < 3 && coder.bit(this.#isOlder, age * STATES + state)) age++;
    const isOneByte = age === 0 && !coder.bit(this.#isLong, state * POSITIONS + position);
    this.#state = state >= FIRST_MATCH_STATE ? 11 : isOneByte ? 9 : 8;
    this.#copy(age, this.#distances[age], isOneByte ? 1 : MIN_MATCH + this.#repeatLengths.decode(coder, position));
  }

  /** A slot gives the two highest bits of the distance, and how many follow. */
  #distance(coder: RangeDecoder, length: number): number {
    const slot = coder.tree(this.#slots, 64 * Math.min(length, 3), 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const base = (2 + (slot & 1)) * (1 << bits);
    if (slot < FIRST_DIRECT_SLOT) return base + coder.reversedTree(this.#nearBits, base - slot, bits);
    const middle = coder.direct(bits - ALIGN_BITS) << ALIGN_BITS;
    return base + middle + coder.reversedTree(this.#alignBits, 0, ALIGN_BITS);
  }

  /** Moves `distance` to the front of the recent distances, dropping the one at index `age`. */
  #copy(age: number, distance: number, length: number): void {
    const distances = this.#distances;
    for (let index = age; index > 0; index--) distances[index] = distances[index - 1];
    distances[0] = distance;
    this.window.repeat(distance, length);
  }
}
