import { errnoNames } from "../../text/errno-names.js";
import { type DebugVariable, readDebugVariables } from "../dwarf/variables.js";
import { ifUnsound } from "../error.js";
import type { LoadedModule } from "../modules/loaded.js";
import type { Variable } from "../names/variables.js";
import type { ValueType } from "./type.js";

export function errnoType(architecture: string): ValueType {
  const labels = new Map(Array.from(errnoNames(architecture), ([number, name]) => [BigInt(number), name]));
  return { name: "int", size: 4, kind: "integer", signed: true, labels };
}

/** The types that are known for certain: errno's, and those in debug information. */
export function findTypes(
  variables: readonly Variable[],
  errno: ValueType,
  warnings: string[],
): Map<Variable, ValueType> {
  const described = new Map<LoadedModule, Map<number, DebugVariable[]>>();
  const types = new Map<Variable, ValueType>();
  for (const variable of variables) {
    const { module, name, offset, size } = variable;
    if (!described.has(module)) described.set(module, debugVariablesOf(module, warnings));
    const candidates = described.get(module)?.get(offset);
    const match = candidates?.find((candidate) => candidate.type.size === size && name.includes(candidate.name));
    const type = /^(__libc_)?errno$/.test(name) && size === errno.size ? errno : match?.type;
    if (type) types.set(variable, type);
  }
  return types;
}

function debugVariablesOf({ symbolFile, name }: LoadedModule, warnings: string[]): Map<number, DebugVariable[]> {
  // Unpacking the C library's debug information would double the time, for variables that are its own business.
  if (!symbolFile || /^libc[.-]/.test(name)) return new Map();
  return ifUnsound(
    () => readDebugVariables(symbolFile.elf),
    (error) => {
      warnings.push(`the debug information of ${symbolFile.path} is not used, so types are unknown: ${error.message}`);
      return new Map();
    },
  );
}
