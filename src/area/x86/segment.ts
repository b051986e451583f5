import type { Fault } from "../types.js";
import { Descriptor } from "./descriptor.js";

/** The segment registers, numbered as instructions encode them. */
export const Register = { ES: 0, CS: 1, SS: 2, DS: 3, FS: 4, GS: 5 } as const;
export type Register = (typeof Register)[keyof typeof Register];
/** The registers whose bases 64-bit code can set. */
export type BaseRegister = typeof Register.FS | typeof Register.GS;

export const REGISTER_NAMES = ["es", "cs", "ss", "ds", "fs", "gs"] as const;

export const LDT_BIT = 4;
export const gdtSelector = (index: number): number => index * 8 + 3;
export const isNull = (selector: number): boolean => selector <= 3;

const NOT_PRESENT = 11;
const STACK_FAULT = 12;
export const GENERAL_PROTECTION = 13;

/** A segment register: a selector, and the descriptor as it was when loaded. A null selector has one of zeros. */
export interface Segment extends Descriptor {
  readonly selector: number;
}

export class SegmentRegister extends Descriptor implements Segment {
  declare low: number;
  declare high: number;
  selector = 0;
  // The base stands apart from the descriptor, because 64-bit kernels set it alone. Its halves never need boxing.
  baseLow = 0;
  baseHigh = 0;

  override get base(): number {
    return this.baseHigh * 2 ** 32 + (this.baseLow >>> 0);
  }
}

/** The processor's checks when user code loads `selector`, behind which is `descriptor`. */
export function loadFault(register: Register, selector: number, descriptor: Descriptor): Fault | undefined {
  const reason = protectionProblem(register, selector, descriptor);
  if (reason) return { vector: GENERAL_PROTECTION, errorCode: selector & ~3, reason };
  if (isNull(selector) || descriptor.present) return undefined;
  const vector = register === Register.SS ? STACK_FAULT : NOT_PRESENT;
  return { vector, errorCode: selector & ~3, reason: "the segment is not present" };
}

function protectionProblem(register: Register, selector: number, descriptor: Descriptor): string | undefined {
  if (isNull(selector))
    return register === Register.CS || register === Register.SS ? "the selector is null" : undefined;
  if (descriptor.system) return "the selector names no user segment";
  if (register === Register.CS) return descriptor.code ? undefined : "the segment is not code";
  if (register !== Register.SS) return descriptor.readable ? undefined : "the segment is execute-only";
  if ((selector & 3) !== 3) return "a stack selector needs privilege 3";
  return descriptor.writable ? undefined : "a stack must be writable";
}

/** The processor's checks on a data access outside 64-bit mode. */
export function accessFault(
  register: Register,
  segment: Segment,
  offset: number,
  size: number,
  write: boolean,
): Fault | undefined {
  const denied = (reason: string, vector: Fault["vector"] = GENERAL_PROTECTION): Fault => ({
    vector,
    errorCode: 0,
    reason,
  });
  if (isNull(segment.selector)) return denied("the selector is null");
  if (write && !segment.writable) return denied("the segment is not writable");
  if (!segment.readable) return denied("the segment is execute-only");
  // In a segment of 4 GiB an access may wrap round the top, as it does without segments.
  const { firstOffset, lastOffset } = segment;
  if (firstOffset === 0 && lastOffset === 0xffff_ffff) return undefined;
  if (offset >= firstOffset && offset + size - 1 <= lastOffset) return undefined;
  return denied("the offset is outside the segment", register === Register.SS ? STACK_FAULT : GENERAL_PROTECTION);
}
