import { findDebugFile, readDebugLink } from "../../debuginfo/debug-file.js";
import { gatherUnits, type ModuleUnits } from "../../debuginfo/dwarf/linked-files.js";
import { hasDebugInformation } from "../../debuginfo/dwarf/sections.js";
import { DebugVariables } from "../../debuginfo/dwarf/variables.js";
import type { ValueType } from "../../debuginfo/types/type.js";
import { abiOf, type ByteSource, catchElfError, tlsSegment } from "../../elf/index.js";
import type { FileFinder } from "../../files/finder.js";
import type { LoadedModule } from "../../process/modules/loaded.js";
import { errnoNames } from "../../text/errno-names.js";
import type { Variable } from "./list.js";

const MAX_PROBLEMS = 5;

export function errnoType(architecture: string): ValueType {
  const labels = new Map(Array.from(errnoNames(architecture), ([number, name]) => [BigInt(number), name]));
  return { name: "int", size: 4, kind: "integer", signed: true, labels };
}

/** Unpacking DWARF takes far longer than all the rest, and a guest may be inspected at every step. */
const known = new WeakMap<ByteSource, DebugVariables>();

/** The types that are known for certain: errno's, and those in debug information. */
export class VariableTypes {
  readonly #types = new Map<Variable, ValueType | undefined>();
  readonly #problems = new Map<LoadedModule, ReadonlySet<string>>();

  constructor(variables: readonly Variable[], errno: ValueType, finder: FileFinder) {
    const isErrno = ({ name, size }: Variable): boolean => /^(__libc_)?errno$/.test(name) && size === errno.size;
    for (const variable of variables.filter(isErrno)) this.#types.set(variable, errno);
    const others = variables.filter((variable) => !isErrno(variable));
    for (const module of new Set(others.map(({ module }) => module))) {
      const own = others.filter((variable) => variable.module === module);
      catchElfError(
        () => this.#read(module, own, finder),
        ({ message }) => this.#problems.set(module, new Set([`its debug information cannot be read: ${message}`])),
      );
    }
  }

  of(variable: Variable): ValueType | undefined {
    return this.#types.get(variable);
  }

  /** Call this last, because types behind pointers are read only when they are followed. */
  warnings(): string[] {
    return [...this.#problems].flatMap(([{ name }, problems]) =>
      [...problems].slice(0, MAX_PROBLEMS).map((problem) => `types may be missing for ${name}: ${problem}`),
    );
  }

  #read(module: LoadedModule, variables: readonly Variable[], finder: FileFinder): void {
    const { symbolFile, isProgram, paths } = module;
    if (!symbolFile) return;
    const file = hasDebugInformation(symbolFile.elf) ? symbolFile : findDebugFile(module, finder, hasDebugInformation);
    if (!file) {
      // Nearly every library of a distribution names a debug file that is not installed.
      const link = isProgram && readDebugLink(symbolFile);
      if (link) this.#problems.set(module, new Set([`its debug file ${link.name} is missing or out of date`]));
      return;
    }
    const { source, header } = file.elf;
    const gather = (): ModuleUnits => gatherUnits(file, [(module.file ?? file).path, ...paths], finder);
    const described = known.get(source) ?? new DebugVariables(gather(), tlsSegment(module)?.address ?? 0);
    if (described.problems.size === 0) known.set(source, described);
    this.#problems.set(module, described.problems);
    described.typesOf(variables, abiOf(header)?.lacksTlsLocations ?? false).forEach((type, index) => {
      this.#types.set(variables[index], type);
    });
  }
}
