import { demangle } from "../../debuginfo/demangle/cpp.js";
import { readableName } from "../../debuginfo/demangle/readable.js";
import { catchElfError, type ElfSymbol, hasFullSymbolTable, readSymbols, SymbolType } from "../../elf/index.js";
import { InspectError } from "../../files/error.js";
import type { LoadedModule } from "../../process/modules/loaded.js";

const MAX_VARIABLES_IN_MODULE = 2 ** 16;

export interface Variable {
  /** Unique in the process, and the same whichever variables are chosen. */
  readonly key: string;
  readonly name: string;
  /** As in the source. It differs from `name` for Rust, whose keys are not always readable. */
  readonly readable: string;
  readonly symbol: string;
  readonly module: LoadedModule;
  /** The offset into the module's TLS block. */
  readonly offset: number;
  readonly size: number;
}

/** Every named thread-local variable: the program's first, and each module's in the order of their addresses. */
export function listVariables(modules: readonly LoadedModule[], warnings: string[]): Variable[] {
  const found = modules.flatMap((module) =>
    symbolsOf(module, warnings).map((symbol) => ({ module, symbol, name: demangle(symbol.name), key: "" })),
  );
  // A plain name goes to the variable that the linker would choose for it: the first that is not private.
  const copies = new Map<string, number>();
  for (const variable of found.toSorted((a, b) => Number(a.symbol.local) - Number(b.symbol.local))) {
    const wanted = copies.has(variable.name) ? `${variable.module.name}:${variable.name}` : variable.name;
    const copy = (copies.get(wanted) ?? 0) + 1;
    copies.set(wanted, copy);
    variable.key = copy === 1 ? wanted : `${wanted}#${copy}`;
  }
  return found.map(({ symbol, ...rest }) => ({
    ...rest,
    readable: readableName(symbol.name),
    symbol: symbol.name,
    offset: symbol.value,
    size: symbol.size,
  }));
}

function symbolsOf(module: LoadedModule, warnings: string[]): ElfSymbol[] {
  const { symbolFile, storage, isProgram } = module;
  if (!symbolFile || !storage) return [];
  const read = (): ElfSymbol[] => {
    if (isProgram && !hasFullSymbolTable(symbolFile.elf)) {
      const fix = "give an unstripped build or its debug file with --exe";
      warnings.push(`${symbolFile.path} is stripped, so variables that it does not export have no names: ${fix}`);
    }
    const unique = new Map<string, ElfSymbol>();
    for (const symbol of readSymbols(symbolFile.elf, SymbolType.tls)) {
      const inBlock = symbol.size > 0 && symbol.value + symbol.size <= storage.size;
      if (inBlock && symbol.name) unique.set(`${symbol.value} ${symbol.name}`, symbol);
      if (unique.size > MAX_VARIABLES_IN_MODULE) {
        throw new InspectError(`${symbolFile.path} has more than ${MAX_VARIABLES_IN_MODULE} thread-local variables`);
      }
    }
    return [...unique.values()].sort((a, b) => a.value - b.value || a.name.length - b.name.length);
  };
  return catchElfError(read, (error) => {
    warnings.push(`the symbols of ${symbolFile.path} cannot be read: ${error.message}`);
    return [];
  });
}

/** Whether `request` means this variable: its name with or without module, scopes and the compiler's suffixes. */
export function answersTo({ key, name, readable, symbol, module }: Variable, request: string): boolean {
  const wanted = request.startsWith(`${module.name}:`) ? request.slice(module.name.length + 1) : request;
  // Clang calls a static in a C function `function.name`.
  const plain = [name, readable].map(sourceName).concat(name.replace(/^(\w+)\.(?=[a-z_]\w*$)/i, "$1::"));
  return request === key || [symbol, name, ...plain].includes(wanted) || plain.some((it) => it.endsWith(`::${wanted}`));
}

/** Drops what the compiler added: `count.1` for a static in a C function, `name[abi:cxx11]` for a C++ string. */
export function sourceName(name: string): string {
  return name.replace(/\[abi:\w+\]|(\.[a-z_]+)?\.\d+$/g, "");
}
