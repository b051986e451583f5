// The values that threads stored with pthread_setspecific.
import { catchElfError, readSymbols, SymbolType } from "../elf/index.js";
import { muslKeyValues } from "../process/libc/musl.js";
import { nptlKeyValues } from "../process/libc/nptl.js";
import type { KeyValue, ThreadStructure } from "../process/libc/threads.js";
import type { Memory } from "../process/memory.js";
import { isThreadLibrary } from "../process/modules/images.js";
import type { Module } from "../process/modules/module.js";
import { hex } from "../text/hex.js";
import type { SpecificReport } from "./report/report.js";

const MAX_VALUES = 2 ** 18;

/** For each structure, the values that are not null. */
export function readSpecifics(
  memory: Memory,
  structures: readonly (ThreadStructure | undefined)[],
  modules: readonly Module[],
  warnings: string[],
): SpecificReport[][] {
  let count = 0;
  const stored = structures.map((structure) => {
    const values = structure && count <= MAX_VALUES ? storedValues(memory, structure) : [];
    count += values.length;
    return values;
  });
  if (count > MAX_VALUES) warnings.push(`only about the first ${MAX_VALUES} values of pthread keys are given`);
  const hasSequences = stored.some((values) => values[0]?.sequence !== undefined);
  const table = hasSequences ? findKeyTable(modules) : undefined;
  return stored.map((values) => values.flatMap((value) => describe(memory, value, table)));
}

function describe(memory: Memory, stored: KeyValue, table: number | undefined): SpecificReport[] {
  const report = { key: stored.key, value: hex(stored.value) };
  const [sequence, destructor] = [0, 1].map((field) => table && memory.word(table, 2 * stored.key + field));
  if (sequence === undefined) return [stored.sequence === undefined ? report : { ...report, unconfirmed: true }];
  if (sequence !== stored.sequence) return [];
  return [destructor ? { ...report, destructor: hex(destructor) } : report];
}

function storedValues(memory: Memory, { library, tidAddress }: ThreadStructure): KeyValue[] {
  return library === "musl" ? muslKeyValues(memory, tidAddress) : nptlKeyValues(memory, tidAddress);
}

/** `__pthread_keys` has a sequence number and a destructor for each key. It is in a library, or in a static program. */
function findKeyTable(modules: readonly Module[]): number | undefined {
  const libraries = modules.filter(({ paths }) => paths.some(isThreadLibrary));
  for (const { symbolFile, bias = 0 } of [...libraries, modules[0]]) {
    const find = (): number | undefined => {
      for (const { name, value } of symbolFile ? readSymbols(symbolFile.elf, SymbolType.object) : []) {
        if (name === "__pthread_keys") return bias + value;
      }
      return undefined;
    };
    const address = catchElfError(find, () => undefined);
    if (address) return address;
  }
  return undefined;
}
