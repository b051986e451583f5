import { type Block, type Ending, fixedAddress, knownAddress } from "../statements.js";

/** What the compiler needs of a block to choose it. */
export interface Outline {
  readonly end: number;
  readonly instructionCount: number;
  readonly ending: Ending["kind"];
  /** Where its function goes on, as far as is known before running it: branch targets and return addresses. */
  readonly successors: readonly number[];
}

export function outline({ end, addresses, statements, ending }: Block): Outline {
  const successors: number[] = [];
  for (const statement of statements)
    if (statement.kind === "branchIf") successors.push(fixedAddress(statement.target));
  const target = knownAddress(ending.target);
  if (ending.kind === "call") successors.push(ending.returnAddress);
  else if (target !== undefined && ending.kind !== "return") successors.push(target);
  return { end, instructionCount: addresses.length, ending: ending.kind, successors };
}
