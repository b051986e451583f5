// Carries the results of access checks from block to block, so that a range is not checked twice.

import type { Register } from "../ir/register.js";
import type { RegisterValues } from "../ir/register-values.js";
import { type Checked, split } from "./check-merging.js";

const MAX_FACTS = 24;

/** A range known to be accessible, relative to a register or else absolute. */
export interface Fact extends Omit<Checked, "root"> {
  readonly register: Register | undefined;
}

export const NO_FACTS: readonly Fact[] = [];

/** Adds checked ranges to some facts, in terms of the registers that now point into or near them. */
export function factsFrom(
  others: readonly Fact[],
  known: readonly Checked[],
  { registers, values }: RegisterValues,
): Fact[] {
  const facts = others.slice();
  for (let i = 0; i < known.length; i++) {
    const { root, low, high, write, addend } = known[i];
    if (!root) facts.push({ register: undefined, low, high, write, addend });
    for (let j = 0; root && j < values.length; j++) {
      if (values[j] !== root && values[j].a !== root) continue;
      const address = split(values[j]);
      if (address.root !== root || Math.abs(address.offset) > 0xffff) continue;
      facts.push({
        register: registers[j],
        low: low - address.offset,
        high: high - address.offset,
        write,
        addend,
      });
    }
  }
  return facts;
}

/** Intersects the facts on a node's earlier incoming edges, if there were any, with those on one more. */
export function commonFacts(earlier: readonly Fact[] | undefined, arriving: readonly Fact[]): readonly Fact[] {
  const common: Fact[] = [];
  for (let i = 0; earlier && i < earlier.length; i++) {
    const { register, low, high, write, addend } = earlier[i];
    for (let j = 0; j < arriving.length; j++) {
      const other = arriving[j];
      if (other.register !== register || other.addend !== addend || other.low >= high || low >= other.high) continue;
      common.push({
        register,
        low: Math.max(low, other.low),
        high: Math.min(high, other.high),
        write: write && other.write,
        addend,
      });
    }
  }
  const facts = earlier ? common : arriving;
  return facts.length > MAX_FACTS ? facts.slice(-MAX_FACTS) : facts;
}
