import type { ValueType } from "../debuginfo/types/type.js";
import type { Fields } from "../elf/index.js";
import type { BlockLocation } from "../process/libc/threads.js";
import type { Surroundings } from "../process/modules/address-space.js";
import { hex } from "../text/hex.js";
import type { VariableReport } from "./report/report.js";
import type { Allowance } from "./values/limits.js";
import type { Route } from "./values/path.js";
import { showBytes } from "./values/text.js";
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

type Arrival = { readonly address: number; readonly type?: ValueType };

/** Most variables of most threads are untouched, and are read only once. */
const initialReadings = new WeakMap<Subject, Reading>();

// Object.assign is several times quicker than spreading, which shows with a thousand threads.
export function readVariable(subject: Subject, location: BlockLocation, reach: Reach): VariableReport {
  const { identity, type } = subject;
  const place = "address" in location ? arrive(subject, location.address, reach.around) : location;
  const known = Object.assign({}, identity, {
    address: "address" in place ? hex(place.address) : null,
    type: type?.name ?? null,
  });
  if (!("address" in place)) return Object.assign(known, absent(place.unavailable));
  const contents = reach.around.memory.fields(place.address, Math.min(identity.size, reach.maxBytes));
  if (!contents) return Object.assign(known, absent(MISSING_MEMORY));

  const bytes = contents.hex();
  if (identity.size > reach.maxBytes) {
    const display = showBytes(contents, reach.allowance.limits.shownBytes, identity.size);
    return Object.assign(known, { bytes, truncated: true as const, value: null, display });
  }
  if (bytes !== subject.initialBytes)
    return Object.assign(known, { bytes }, readValue(subject, place, contents, reach));
  const reading = initialReadings.get(subject) ?? readValue(subject, place, contents, reach);
  // Threads' reports share no objects.
  if (![reading.value, reading.contents].some((part) => part instanceof Object)) initialReadings.set(subject, reading);
  return Object.assign(known, { bytes, initial: true as const }, reading);
}

function absent(unavailable: string): Pick<VariableReport, "bytes" | "value" | "unavailable" | "display"> {
  return { bytes: null, value: null, unavailable, display: `(${unavailable})` };
}

function readValue(
  subject: Subject,
  { address, type }: Arrival,
  contents: Fields,
  { around, allowance }: Reach,
): Reading {
  const { shownBytes, shownCharacters } = allowance.limits;
  let reading = type ? readTyped({ address, type }, around, allowance) : readUntyped(contents, around, shownBytes);
  if (type && subject.hasUntypedValue) reading = withUntypedValue(reading, contents);
  const { display } = reading;
  return display.length > shownCharacters ? { ...reading, display: `${display.slice(0, shownCharacters)}…` } : reading;
}

function arrive(
  { route, type }: Subject,
  address: number,
  { memory }: Surroundings,
): Arrival | { unavailable: string } {
  try {
    return route ? route.walk(memory, address) : { address, type };
  } catch (error) {
    if (!(error instanceof NoValue)) throw error;
    return { unavailable: error.reason === error.message ? `a part of the path is ${error.reason}` : error.reason };
  }
}

function withUntypedValue(typed: Reading, contents: Fields): Reading {
  const isSameEitherWay =
    typeof typed.value === "number" && typed.value >= 0 && typed.value < 2 ** (8 * contents.bytes.length - 1);
  if (isSameEitherWay) return typed;
  const { value, unsigned, text } = readUntyped(contents);
  if (value === typed.value) return typed;
  return { ...(text && { text }), ...(unsigned && { unsigned }), contents: typed.value, ...typed, value };
}
