import type { Segment } from "../../elf/index.js";
import { type Abi, programBlockOffset, tlsSegment } from "../../elf/index.js";
import { baseName } from "../../files/paths.js";
import { locateMuslBlock } from "../libc/musl.js";
import { NptlBlocks } from "../libc/nptl-blocks.js";
import type { BlockLocation } from "../libc/threads.js";
import type { Target } from "../target.js";
import type { LinkerState } from "./linker-state.js";
import type { Module } from "./module.js";

/** A module's thread-local storage. */
export interface ModuleTls {
  readonly size: number;
  locate(threadPointer: number): BlockLocation;
}

export interface LoadedModule extends Module {
  readonly name: string;
  readonly storage?: ModuleTls;
}

/** The program, then each library that has thread-local storage. */
export function loadedModules(target: Target, state: LinkerState, warnings: string[]): LoadedModule[] {
  const { abi } = target;
  if (!state.isComplete) {
    warnings.push("the dynamic linker's list of libraries cannot be read in full, so libraries may be missing");
  }
  const libraryStorage = storageFromLinker(target, state);
  const names = new Set<string>();
  return state.modules.flatMap((module) => {
    const tls = tlsSegment(module);
    const storage = module.isProgram && tls ? programStorage(abi, tls) : libraryStorage(module);
    const mayHaveStorage = storage || module.isProgram || !module.segments;
    return mayHaveStorage ? [{ ...checkedAgainst(storage, module), name: uniqueName(module, names) }] : [];
  });
}

/** The ABI fixes where the program's own block is, whatever the C library. */
function programStorage(abi: Abi, tls: Segment): ModuleTls {
  const [{ memorySize }, offset] = [tls, programBlockOffset(abi, tls)];
  return { size: memorySize, locate: (threadPointer: number) => ({ address: threadPointer + offset }) };
}

function storageFromLinker({ memory }: Target, state: LinkerState): (module: Module) => ModuleTls | undefined {
  const { library, records, linkerData } = state;
  const nptl = library !== "musl" && new NptlBlocks(memory, library, linkerData, [...records.values()]);

  return (module: Module): ModuleTls | undefined => {
    const record = records.get(module);
    if (record) {
      const locate = (pointer: number): BlockLocation =>
        nptl ? nptl.locate(record, pointer) : locateMuslBlock(memory, record, pointer);
      return { size: record.size, locate };
    }
    const size = tlsSegment(module)?.memorySize;
    return size ? { size, locate: () => ({ unavailable: "the dynamic linker's record cannot be read" }) } : undefined;
  };
}

/** The dynamic linker's own record of the block's size can expose a wrong file that no build ID did. */
function checkedAgainst(storage: ModuleTls | undefined, module: Module): Module & { storage?: ModuleTls } {
  const { file, isProgram, paths } = module;
  if (!storage || !file || storage.size === tlsSegment(module)?.memorySize) return { ...module, storage };
  const problem = `${file.path} is not the file that the process had: its thread-local storage differs in size`;
  return { isProgram, paths, problem, storage };
}

/** dlmopen can load one library twice, and two folders can hold libraries of one name. */
function uniqueName({ paths, file, isProgram }: Module, taken: Set<string>): string {
  const base = baseName(paths[0] ?? file?.path ?? (isProgram ? "program" : "library"));
  let name = base;
  for (let copy = 2; taken.has(name); copy++) name = `${base}#${copy}`;
  taken.add(name);
  return name;
}
