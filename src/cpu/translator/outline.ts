import type { Block, Ending } from "./statements.js";
import { known } from "./values.js";

/** What is kept of a decoded block, besides the interpreter's code for it. */
export interface Outline {
  readonly start: number;
  readonly last: number;
  readonly instructionCount: number;
  readonly ending: Ending["kind"];
  /** Where its function goes on, as far as is known before running it: branch targets and return addresses. */
  readonly successors: readonly number[];
  readonly callee: number | undefined;
  /** The start and end addresses of the bytes that it was made from. */
  readonly ranges: readonly number[];
}

export function outline(
  { start, last, instructionCount, statements, ending }: Block,
  ranges: readonly number[],
): Outline {
  const successors: number[] = [];
  for (const statement of statements) if (statement.kind === "branchIf") successors.push(statement.target);
  const target = known(ending.target);
  const fixed = target === undefined ? undefined : target >>> 0;
  if (ending.kind === "call") successors.push(ending.returnAddress);
  else if (fixed !== undefined && ending.kind !== "return") successors.push(fixed);
  const callee = ending.kind === "call" ? fixed : undefined;
  return { start, last, instructionCount, ending: ending.kind, successors, callee, ranges };
}
