import { completed, type ValueType } from "../../debuginfo/types/type.js";
import { cppView } from "./cpp.js";
import { rustView } from "./rust.js";
import { ownerOf, type View } from "./view.js";

const known = new WeakMap<ValueType, View | undefined>();

/** The view of a reference or of a standard library type. Other types have none. */
export function viewOf(type: ValueType): View | undefined {
  if (type.kind !== "pointer" && type.kind !== "record" && type.kind !== "variants") return undefined;
  if (!known.has(type)) {
    if (type.kind === "pointer") known.set(type, type.isReference ? ownerOf(0, completed(type.target())) : undefined);
    else known.set(type, (type.kind === "record" ? cppView(type) : undefined) ?? rustView(type));
  }
  return known.get(type);
}
