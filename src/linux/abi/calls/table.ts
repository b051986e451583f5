import type { Handler, Syscalls } from "../../tasks/syscall.js";

/**
 * An argument's C type, which says how its register is narrowed, and how it is traced. "int", "uint", "hex" and "oct"
 * have 32 bits. "long", "ulong", "xlong" (traced in hex), "ptr" and "str" have the ABI's word size. "i64" takes two
 * registers on a 32-bit ABI. Only "int", "long" and "i64" are signed, and values are exact up to 2^53.
 */
export type ArgumentKind = "int" | "uint" | "hex" | "oct" | "long" | "ulong" | "xlong" | "ptr" | "str" | "i64";

/** A system call as one ABI passes it. */
export interface Call {
  readonly name: string;
  readonly handler: Handler;
  readonly kinds: readonly ArgumentKind[];
  /** The index of each argument's first word, and how many words there are in all. */
  readonly positions: readonly number[];
  readonly wordCount: number;
  /** Bit N is set if argument N is signed; -1 if any argument is 64 bits wide. */
  readonly signedMask: number;
}

export interface CallConvention {
  /** Lines of names, each starting with the number of its first. */
  readonly numbers: string;
  /** Whether a 64-bit argument starts at an even word. */
  readonly alignsPairs?: boolean;
}

/** The system calls of one ABI. Dispatch, `--strace` and the support page all come from here. */
export class SyscallTable {
  readonly names = new Map<number, string>();
  private readonly base: number;
  private readonly calls: (Call | undefined)[];

  constructor(
    private readonly convention: CallConvention,
    readonly definitions: Syscalls,
  ) {
    for (const line of convention.numbers.trim().split("\n")) {
      const [first, ...names] = line.split(" ");
      for (let index = 0; index < names.length; index++) this.names.set(Number(first) + index, names[index]);
    }
    const numbers = [...this.names.keys()];
    this.base = numbers[0];
    this.calls = new Array(numbers[numbers.length - 1] - this.base + 1).fill(undefined);
  }

  /** Undefined if the call is unknown or not implemented. */
  find(number: number): Call | undefined {
    const index = number - this.base;
    if (index < 0 || index >= this.calls.length) return undefined;
    this.calls[index] ??= this.bind(this.names.get(number));
    return this.calls[index];
  }

  private bind(name: string | undefined): Call | undefined {
    if (name === undefined || !this.definitions[name]) return undefined;
    const { signature, handler } = this.definitions[name];
    const kinds = signature.split(" ").filter(Boolean) as ArgumentKind[];
    const positions: number[] = [];
    let wordCount = 0;
    let signedMask = 0;
    for (const [index, kind] of kinds.entries()) {
      if (kind === "i64" && this.convention.alignsPairs) wordCount += wordCount % 2;
      positions.push(wordCount);
      wordCount += kind === "i64" ? 2 : 1;
      signedMask |= kind === "i64" ? -1 : kind === "int" || kind === "long" ? 1 << index : 0;
    }
    return { name, handler, kinds, positions, wordCount, signedMask };
  }
}

export const MAX_ARGUMENT_WORDS = 8;

export function decodeArguments({ kinds, positions }: Call, words: Int32Array, littleEndian: boolean): number[] {
  return kinds.map((kind, index) => {
    const at = positions[index];
    if (kind !== "i64") return kind === "int" || kind === "long" ? words[at] : words[at] >>> 0;
    const [low, high] = littleEndian ? [words[at], words[at + 1]] : [words[at + 1], words[at]];
    return high * 2 ** 32 + (low >>> 0);
  });
}
