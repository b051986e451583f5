import { highHalf, joinAddress } from "./address.js";
import { PC } from "./layout.js";

/**
 * One thread's registers, laid out by its CPU's `state.ts`, always little-endian. While the thread is the one loaded in
 * a `Cpu` the views point into that CPU's memory, so read them afresh on each use.
 */
export class Context<Owner = unknown> {
  words: Int32Array;
  data: DataView;
  private readonly ownWords: Int32Array;
  private readonly ownData: DataView;

  /** `owner` answers what the CPU cannot know, such as x86 descriptors; each CPU's `state.ts` gives its type. */
  constructor(
    stateSize: number,
    public owner: Owner,
    /** Whether the program counter has 64 bits. */
    readonly is64Bit: boolean = false,
  ) {
    this.words = this.ownWords = new Int32Array(stateSize / 4);
    this.data = this.ownData = new DataView(this.ownWords.buffer);
  }

  get pc(): number {
    return joinAddress(this.words[PC / 4], this.is64Bit ? this.words[PC / 4 + 1] : 0);
  }

  set pc(address: number) {
    this.words[PC / 4] = address;
    if (this.is64Bit) this.words[PC / 4 + 1] = highHalf(address);
  }

  clone(owner: Owner): Context<Owner> {
    const copy = new Context(this.words.byteLength, owner, this.is64Bit);
    copy.words.set(this.words);
    return copy;
  }

  /** For `Cpu`: moves the registers into its memory. */
  attach(words: Int32Array, data: DataView): void {
    words.set(this.words);
    this.words = words;
    this.data = data;
  }

  /** For `Cpu`: moves the registers back out. */
  detach(): void {
    this.ownWords.set(this.words);
    this.words = this.ownWords;
    this.data = this.ownData;
  }
}
