import type { DataModel } from "../user-memory.js";

/**
 * An argument's C type, which says how its register is narrowed, and how it is traced. "int", "uint", "hex" and "oct"
 * have 32 bits. "long", "ulong", "xlong" (traced in hex), "ptr" and "str" have the ABI's word size. "i64" takes two
 * registers on a 32-bit ABI. Only "int", "long" and "i64" are signed, and values are exact up to 2^53.
 */
export type ArgumentKind = "int" | "uint" | "hex" | "oct" | "long" | "ulong" | "xlong" | "ptr" | "str" | "i64";

const WORD_SIZED: readonly ArgumentKind[] = ["long", "ulong", "xlong", "ptr", "str"];
const SIGNED: readonly ArgumentKind[] = ["int", "long", "i64"];

const MAX_ARGUMENTS = 6;
/** Arguments are gathered as 32-bit words. A 64-bit register makes two, the low one first. */
export const MAX_ARGUMENT_WORDS: number = 2 * MAX_ARGUMENTS;

export interface CallDefinition<Handler> {
  /** The `ArgumentKind` of each argument, separated by spaces. */
  readonly signature: string;
  readonly handler: Handler;
  /** For the support page: how the call falls short of Linux's. */
  readonly note?: string;
}

/** Where among the words an argument is. `high` is -1 if it has only 32 bits. */
interface Place {
  readonly low: number;
  readonly high: number;
  readonly isSigned: boolean;
}

/** A system call as one ABI passes it. */
export interface Call<Handler = unknown> {
  readonly name: string;
  readonly handler: Handler;
  readonly kinds: readonly ArgumentKind[];
  /** Always six: registers that the signature leaves out count as "uint". */
  readonly places: readonly Place[];
  /** How many words the signature covers. */
  readonly wordCount: number;
}

export interface CallConvention {
  /** In the form of those in shared.ts. */
  readonly lists: readonly string[];
  /** Added to every number. */
  readonly base?: number;
  /** Whether an argument that takes two registers starts at an even one. */
  readonly alignsPairs?: boolean;
}

/** The system calls of one ABI. Dispatch, `--strace` and the support page all come from here. */
export class SyscallTable<Handler> {
  readonly names = new Map<number, string>();
  private readonly base: number;
  private readonly calls: (Call<Handler> | undefined)[];

  constructor(
    private readonly model: DataModel,
    private readonly convention: CallConvention,
    readonly definitions: Readonly<Record<string, CallDefinition<Handler>>>,
  ) {
    this.base = convention.base ?? 0;
    let number = 0;
    for (const word of convention.lists.join("").trim().split(/\s/)) {
      if (word[0] <= "9") number = this.base + Number(word);
      else this.names.set(number++, word);
    }
    this.calls = new Array(Math.max(...this.names.keys()) - this.base + 1).fill(undefined);
  }

  /** Undefined if the call is unknown or not implemented. */
  find(number: number): Call<Handler> | undefined {
    const index = number - this.base;
    if (index < 0 || index >= this.calls.length) return undefined;
    this.calls[index] ??= this.bind(this.names.get(number));
    return this.calls[index];
  }

  private bind(name: string | undefined): Call<Handler> | undefined {
    if (name === undefined || !this.definitions[name]) return undefined;
    const { signature, handler } = this.definitions[name];
    const kinds = signature.split(" ").filter(Boolean) as ArgumentKind[];
    const places: Place[] = [];
    let wordCount = 0;
    for (let at = 0; places.length < MAX_ARGUMENTS; ) {
      const place = this.place(kinds[places.length] ?? "uint", at);
      at = Math.max(place.low + this.model.wordSize / 4, place.high + 1);
      if (places.push(place) <= kinds.length) wordCount = at;
    }
    return { name, handler, kinds, places, wordCount };
  }

  private place(kind: ArgumentKind, at: number): Place {
    const { wordSize, littleEndian } = this.model;
    const isSigned = SIGNED.includes(kind);
    if (wordSize === 8) return { low: at, high: kind === "i64" || WORD_SIZED.includes(kind) ? at + 1 : -1, isSigned };
    if (kind !== "i64") return { low: at, high: -1, isSigned };
    const first = this.convention.alignsPairs ? at + (at % 2) : at;
    return littleEndian ? { low: first, high: first + 1, isSigned } : { low: first + 1, high: first, isSigned };
  }
}

export function argumentAt({ low, high, isSigned }: Place, words: Int32Array): number {
  if (high < 0) return isSigned ? words[low] : words[low] >>> 0;
  return (isSigned ? words[high] : words[high] >>> 0) * 2 ** 32 + (words[low] >>> 0);
}

/** Unsigned, and exact where a number would be rounded. */
export function opaqueArgumentAt({ low, high }: Place, words: Int32Array): bigint {
  return (high < 0 ? 0n : BigInt(words[high] >>> 0) << 32n) | BigInt(words[low] >>> 0);
}
