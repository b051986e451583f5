import type { ValueType } from "../debuginfo/types/type.js";
import type { Fields } from "../elf/index.js";
import type { BlockLocation } from "../process/libc/threads.js";
import type { AddressContext } from "../process/modules/address-space.js";
import { hex } from "../text/hex.js";
import type { VariableReport } from "./report/report.js";
import type { ReadBudget } from "./values/limits.js";
import type { Route } from "./values/path.js";
import { showBytes } from "./values/text.js";
import { readTyped } from "./values/typed.js";
import { type Reading, readUntyped } from "./values/untyped.js";
import { MISSING_MEMORY, NoValue } from "./values/view.js";

/** What is the same about a variable in every thread. */
export interface PlannedVariable {
  readonly identity: Pick<VariableReport, "module" | "name" | "symbol" | "aliasOf" | "size">;
  readonly type?: ValueType;
  /** From the variable to the part that is wanted. `size` and `type` are that part's. */
  readonly route?: Route;
  /** In hex, as `bytes` is. */
  readonly initialBytes?: string;
  /**
   * Set for the C library's variables, so that their `value` does not depend on whether its debug file is installed.
   */
  readonly hasUntypedValue?: boolean;
}

export interface ReadContext {
  readonly addresses: AddressContext;
  readonly budget: ReadBudget;
  readonly maxBytes: number;
}

type VariableLocation = { readonly address: number; readonly type?: ValueType };

/** Most variables of most threads are untouched, and are read only once. */
const initialReadings = new WeakMap<PlannedVariable, Reading>();

// Object.assign is several times quicker than spreading, which shows with a thousand threads.
export function readVariable(planned: PlannedVariable, location: BlockLocation, context: ReadContext): VariableReport {
  const { identity, type } = planned;
  const place = "address" in location ? followRoute(planned, location.address, context.addresses) : location;
  const known = Object.assign({}, identity, {
    address: "address" in place ? hex(place.address) : null,
    type: type?.name ?? null,
  });
  if (!("address" in place)) return Object.assign(known, absent(place.unavailable));
  const contents = context.addresses.memory.fields(place.address, Math.min(identity.size, context.maxBytes));
  if (!contents) return Object.assign(known, absent(MISSING_MEMORY));

  const bytes = contents.hex();
  if (identity.size > context.maxBytes) {
    const display = showBytes(contents, context.budget.limits.shownBytes, identity.size);
    return Object.assign(known, { bytes, truncated: true as const, value: null, display });
  }
  if (bytes !== planned.initialBytes)
    return Object.assign(known, { bytes }, readValue(planned, place, contents, context));
  const reading = initialReadings.get(planned) ?? readValue(planned, place, contents, context);
  // Threads' reports share no objects.
  if (![reading.value, reading.contents].some((part) => part instanceof Object)) initialReadings.set(planned, reading);
  return Object.assign(known, { bytes, initial: true as const }, reading);
}

function absent(unavailable: string): Pick<VariableReport, "bytes" | "value" | "unavailable" | "display"> {
  return { bytes: null, value: null, unavailable, display: `(${unavailable})` };
}

function readValue(
  planned: PlannedVariable,
  { address, type }: VariableLocation,
  contents: Fields,
  { addresses, budget }: ReadContext,
): Reading {
  const { shownBytes, shownCharacters } = budget.limits;
  let reading = type ? readTyped({ address, type }, addresses, budget) : readUntyped(contents, addresses, shownBytes);
  if (type && planned.hasUntypedValue) reading = withUntypedValue(reading, contents);
  const { display } = reading;
  return display.length > shownCharacters ? { ...reading, display: `${display.slice(0, shownCharacters)}…` } : reading;
}

function followRoute(
  { route, type }: PlannedVariable,
  address: number,
  { memory }: AddressContext,
): VariableLocation | { unavailable: string } {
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
