import {
  abiOf,
  type DynamicSymbol,
  DynamicTable,
  DynamicTag,
  type ElfFile,
  FileType,
  readRelocations,
  type Segment,
  SymbolType,
  tlsSegment,
} from "../elf/index.js";
import { InspectError } from "../files/error.js";
import type { TlsModel } from "./report.js";

export interface Block {
  readonly size: number;
  readonly alignment: number;
  /** How far past a multiple of the alignment the first byte must lie. */
  readonly firstByteOffset: number;
}

export interface Reference {
  readonly model: TlsModel;
  /** Absent if the variable is the module's own, and bound already. */
  readonly symbol?: DynamicSymbol;
}

/** What one program or library tells a dynamic linker that bears on thread-local storage. */
export interface Library {
  readonly isProgram: boolean;
  readonly block?: Block;
  readonly interpreter?: string;
  readonly soname?: string;
  readonly needed: readonly string[];
  readonly rpath?: string;
  readonly runpath?: string;
  /** Linked with -z nodefaultlib. */
  readonly isNoDefaultLib?: boolean;
  /** Linked with -Bsymbolic. */
  readonly isSymbolic?: boolean;
  readonly isAudited?: boolean;
  /** In the order of their first relocations. */
  readonly references: readonly Reference[];
  /** Its exported thread-local variables. One name may have several versions. */
  readonly definitions: ReadonlyMap<string, readonly DynamicSymbol[]>;
}

export const EMPTY_LIBRARY: Library = { isProgram: false, needed: [], references: [], definitions: new Map() };

const FLAG_SYMBOLIC = 0x2;
const MORE_FLAGS = { noDefaultLibraries: 0x800, positionIndependentProgram: 0x8000000 };
const MAX_VARIABLES = 100_000;
const MAX_BLOCK_BYTES = 2 ** 40;

export function readLibrary(file: ElfFile): Library {
  const table = new DynamicTable(file);
  const tls = tlsSegment(file);
  const [interpreter, soname] = [file.interpreter(), table.text(DynamicTag.soname)];
  const hasFlag = (tag: number, flag: number): boolean => ((table.value(tag) ?? 0) & flag) !== 0;
  const hasTag = (...tags: number[]): boolean => tags.some((tag) => table.value(tag) !== undefined);
  return {
    // Some libraries can also be run, and older linkers leave the flag out.
    isProgram:
      file.header.type === FileType.executable ||
      hasFlag(DynamicTag.moreFlags, MORE_FLAGS.positionIndependentProgram) ||
      (interpreter !== undefined && soname === undefined),
    block: tls && blockOf(tls),
    interpreter,
    soname,
    needed: table.needed(),
    rpath: table.text(DynamicTag.rpath),
    runpath: table.text(DynamicTag.runpath),
    isNoDefaultLib: hasFlag(DynamicTag.moreFlags, MORE_FLAGS.noDefaultLibraries),
    isSymbolic: hasTag(DynamicTag.symbolic) || hasFlag(DynamicTag.flags, FLAG_SYMBOLIC),
    isAudited: hasTag(DynamicTag.audit, DynamicTag.dependencyAudit),
    references: readReferences(table),
    definitions: tls ? readDefinitions(table) : new Map(),
  };
}

export function blockOf(tls: Pick<Segment, "address" | "memorySize" | "alignment">): Block {
  const [size, alignment] = [tls.memorySize, tls.alignment || 1];
  if (Math.max(size, alignment) > MAX_BLOCK_BYTES || !Number.isInteger(Math.log2(alignment))) {
    throw new InspectError(`thread-local storage cannot be ${size} bytes aligned to ${alignment}`);
  }
  return { size, alignment, firstByteOffset: tls.address % alignment };
}

function readReferences(table: DynamicTable): Reference[] {
  const models = abiOf(table.file.header)?.tlsRelocations ?? {};
  const references = new Map<string, Reference>();
  for (const { type, symbol: index } of readRelocations(table, (type) => type in models)) {
    const key = `${models[type]} ${index}`;
    if (references.has(key)) continue;
    const symbol = index ? table.symbol(index) : undefined;
    const isOwn = !symbol || symbol.binding === "local" || (symbol.defined && symbol.bindsLocally);
    const model = models[type] === "global-dynamic" && !symbol ? "local-dynamic" : models[type];
    references.set(key, isOwn ? { model } : { model, symbol });
    limit(references.size);
  }
  return [...references.values()];
}

function readDefinitions(table: DynamicTable): Map<string, DynamicSymbol[]> {
  const definitions = new Map<string, DynamicSymbol[]>();
  let count = 0;
  for (const index of table.symbolsOfType(SymbolType.tls)) {
    limit(++count);
    const symbol = table.symbol(index);
    if (!symbol.defined || symbol.binding === "local") continue;
    if (!definitions.get(symbol.name)?.push(symbol)) definitions.set(symbol.name, [symbol]);
  }
  return definitions;
}

function limit(variables: number): void {
  if (variables > MAX_VARIABLES) throw new InspectError(`it names more than ${MAX_VARIABLES} thread-local variables`);
}
