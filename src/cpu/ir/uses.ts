// Counts the uses of values, from which a back end knows which ones to keep in a local and which to skip.

import { CONSTANT } from "../wasm/opcodes.js";
import type { Statement } from "./statements.js";
import type { Value } from "./values.js";

/** Counts one use of a value and, the first time, of its operands. */
export function retain(value: Value): void {
  if (value.op === CONSTANT || value.uses++ > 0 || !value.a) return;
  retain(value.a);
  if (value.b) retain(value.b);
  if (value.c) retain(value.c);
}

export function retainOperands(statement: Statement): void {
  switch (statement.kind) {
    case "set":
      retain(statement.value);
      break;
    case "store":
    case "storeState":
      retain(statement.address);
      retain(statement.value);
      break;
    case "load":
    case "loadState":
    case "probe":
      retain(statement.address);
      break;
    case "host":
      for (const argument of statement.args) retain(argument);
      break;
    case "trapIf":
    case "branchIf":
      retain(statement.condition);
      break;
  }
}
