import { type Descriptor, Flag, type UserDesc } from "../area/index.js";

/** One way to understand what was pasted. `notes` say what was assumed on the way. */
export type Reading = { notes?: string[] } & (
  | { kind: "user_desc"; desc: UserDesc; ldtFunction?: number }
  | { kind: "descriptor"; descriptor: Descriptor }
  | { kind: "selector"; selector: number }
  | { kind: "rdhwr"; word: number; microMips: boolean }
);

/** The input cannot be understood, or can be in several ways. The message is one line. */
export class ExplainError extends Error {
  override readonly name = "ExplainError";
}

export const hex = (value: number, digits = 1): string => `0x${(value >>> 0).toString(16).padStart(digits, "0")}`;

export const hexBytes = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");

export const hexDescriptor = ({ low, high }: Descriptor): string => hex(high, 8) + hex(low, 8).slice(2);

/** In a code segment, the bit that would mean expand-down means this. */
export const isConforming = (descriptor: Descriptor): boolean =>
  descriptor.code && (descriptor.toUserDesc().flags & Flag.EXPAND_DOWN) !== 0;

export function quoted(text: string): string {
  return JSON.stringify(text.length > 30 ? `${text.slice(0, 30)}…` : text);
}
