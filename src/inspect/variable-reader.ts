import type { Fields } from "../elf/index.js";
import type { BlockLocation } from "./libc/threads.js";
import { hex, type VariableReport } from "./report.js";
import type { Surroundings } from "./values/address-space.js";
import type { Allowance } from "./values/limits.js";
import type { Route } from "./values/path.js";
import { showBytes } from "./values/text.js";
import type { ValueType } from "./values/type.js";
import { readTyped } from "./values/typed.js";
import { type Reading, readUntyped } from "./values/untyped.js";
import { MISSING_MEMORY, NoValue } from "./values/view.js";

/** What is the same about a variable in every thread. */
export interface Subject {
  readonly identity: Pick<VariableReport, "module" | "name" | "symbol" | "aliasOf" | "size">;
  readonly type?: ValueType;
  /** From the variable to the part that is wanted. `size` and `type` are that part's. */
  readonly route?: Route;
  /** In hex, as `bytes` is. */
  readonly initialBytes?: string;
  /** The C library's: their `value` is the same whether or not its debug file happens to be installed. */
  readonly hasUntypedValue?: boolean;
}

export interface Reach {
  readonly around: Surroundings;
  readonly allowance: Allowance;
  readonly maxBytes: number;
}

export function readVariable(subject: Subject, location: BlockLocation, reach: Reach): VariableReport {
  const { identity, initialBytes } = subject;
  const { around, allowance, maxBytes } = reach;
  const { size } = identity;
  const place = "address" in location ? arrive(subject, location.address, around) : location;
  const known = {
    ...identity,
    address: "address" in place ? hex(place.address) : null,
    type: subject.type?.name ?? null,
  };
  const contents = "address" in place ? around.memory.fields(place.address, Math.min(size, maxBytes)) : undefined;
  if (!contents || !("address" in place)) {
    const unavailable = "address" in place ? MISSING_MEMORY : place.unavailable;
    return { ...known, bytes: null, value: null, unavailable, display: `(${unavailable})` };
  }
  const { shownBytes, shownCharacters } = allowance.limits;
  const bytes = contents.hex();
  if (size > maxBytes) {
    return { ...known, bytes, truncated: true, value: null, display: showBytes(contents, shownBytes, size) };
  }
  const { address, type } = place;
  const typed = type && readTyped({ address, type }, around, allowance);
  const reading = !typed
    ? readUntyped(contents, around, shownBytes)
    : subject.hasUntypedValue
      ? withUntypedValue(typed, contents)
      : typed;
  const display =
    reading.display.length > shownCharacters ? `${reading.display.slice(0, shownCharacters)}…` : reading.display;
  return { ...known, bytes, ...(bytes === initialBytes && { initial: true }), ...reading, display };
}

function arrive(
  { route, type }: Subject,
  address: number,
  { memory }: Surroundings,
): { address: number; type?: ValueType } | { unavailable: string } {
  try {
    return route ? route.walk(memory, address) : { address, type };
  } catch (error) {
    if (!(error instanceof NoValue)) throw error;
    return { unavailable: error.reason === error.message ? `a part of the path is ${error.reason}` : error.reason };
  }
}

function withUntypedValue(typed: Reading, contents: Fields): Reading {
  const { value, unsigned, text } = readUntyped(contents);
  if (value === typed.value) return typed;
  return { ...(text && { text }), ...(unsigned && { unsigned }), contents: typed.value, ...typed, value };
}
