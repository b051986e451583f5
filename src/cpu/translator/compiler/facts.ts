import type { Register } from "../front-end.js";
import type { Value } from "../values.js";
import { type Checked, split } from "./access-checks.js";

const MAX_FACTS = 24;

/** A range known to be accessible, relative to a register or else absolute. */
export interface Fact extends Omit<Checked, "root"> {
  readonly register: Register | undefined;
}

/** Restates checked ranges in terms of the registers that now point into or near them. */
export function factsFrom(known: readonly Checked[], values: ReadonlyMap<Register, Value>): Fact[] {
  const facts: Fact[] = [];
  for (const { root, low, high, write, displacement } of known) {
    if (!root) {
      facts.push({ register: undefined, low, high, write, displacement });
      continue;
    }
    for (const [register, value] of values) {
      const address = split(value);
      if (address.root !== root || register.flagBit || Math.abs(address.offset) > 0xffff) continue;
      facts.push({ register, low: low - address.offset, high: high - address.offset, write, displacement });
    }
  }
  return facts;
}

/** What is known of a node's earlier ways in, if it has any, that also holds on one more. */
export function commonFacts(earlier: readonly Fact[] | undefined, arriving: readonly Fact[]): Fact[] {
  const common = earlier?.flatMap((one) =>
    arriving
      .filter(
        (other) =>
          other.register === one.register &&
          other.displacement === one.displacement &&
          other.low < one.high &&
          one.low < other.high,
      )
      .map((other) => ({
        register: one.register,
        low: Math.max(one.low, other.low),
        high: Math.min(one.high, other.high),
        write: one.write && other.write,
        displacement: one.displacement,
      })),
  );
  return (common ?? arriving).slice(-MAX_FACTS);
}
