// A view shows a standard library type by what it holds and not by its private members, as a pretty-printer does.

import { integerOf } from "../../debuginfo/types/scalars.js";
import {
  type Member,
  type Place,
  pointerIn,
  type ValueType,
  type Variant,
  type VariantsShape,
} from "../../debuginfo/types/type.js";
import type { Fields } from "../../elf/index.js";
import type { Memory } from "../../process/memory.js";

export type View = Holder | Sequence;

/** One value or none, in the holder itself or `behindPointer`. */
export interface Holder {
  readonly inner: ValueType;
  readonly behindPointer?: boolean;
  locate(memory: Memory, address: number): number;
  /** How the value is shown, if not as itself. */
  wrap?(display: string): string;
}

export interface Sequence {
  readonly element: ValueType;
  readonly isText?: boolean;
  span(memory: Memory, address: number): Span;
  /** For elements that do not each have bytes of their own. */
  at?(start: number, index: number): Place;
}

export interface Span {
  readonly start: number;
  readonly count: number;
}

/**
 * Thrown when there is nothing to show. The message is shown instead: `None`, or `(uninitialised)`.
 * It is not an Error, because one vector may throw a million of these, and capturing stack traces is slow.
 */
export class NoValue {
  constructor(readonly message: string) {}

  /** Without brackets. */
  get reason(): string {
    return this.message.replace(/^\((.*)\)$/, "$1");
  }
}

export const MISSING_MEMORY = "its memory is missing";

export function bytesAt(memory: Memory, address: number, length: number): Fields {
  const contents = memory.fields(address, length);
  if (!contents) throw new NoValue(`(${MISSING_MEMORY})`);
  return contents;
}

export function wordAt(memory: Memory, address: number): number {
  return bytesAt(memory, address, memory.abi.wordSize).address(0);
}

export function elementAt({ at, element }: Sequence, start: number, index: number): Place {
  return at?.(start, index) ?? { address: start + index * element.size, type: element };
}

export function holderOf({ offset, type }: Member): Holder {
  return { inner: type, locate: (_: Memory, address: number) => address + offset };
}

/** A pointer at `offset` to a structure in which the value lies `innerOffset` further on. */
export function ownerOf(offset: number, inner: ValueType, innerOffset = 0): Holder {
  return {
    inner,
    behindPointer: true,
    locate(memory: Memory, address: number): number {
      const target = wordAt(memory, address + offset);
      if (target === 0) throw new NoValue("null");
      return target + innerOffset;
    },
  };
}

/** Elements given by a pointer and a length. */
export function countedSequence(
  pointer: Member | undefined,
  length: Member | undefined,
  element?: ValueType,
): Sequence | undefined {
  const first = pointerIn(pointer);
  if (!first || !length) return undefined;
  const span = (memory: Memory, address: number): Span => ({
    start: wordAt(memory, address + first.offset),
    count: wordAt(memory, address + length.offset),
  });
  return { element: element ?? first.target, span };
}

export function activeVariant(memory: Memory, address: number, { discriminant, variants }: VariantsShape): Variant {
  const contents = discriminant && bytesAt(memory, address + discriminant.offset, discriminant.type.size);
  const value = contents && integerOf(contents);
  const bits = 8 * (discriminant?.type.size ?? 0);
  const variant =
    variants.find(({ when }) => when !== undefined && BigInt.asUintN(bits, when) === value) ??
    variants.find(({ when }) => when === undefined);
  if (!variant) throw new NoValue(`(no variant has the number ${value})`);
  return variant;
}
