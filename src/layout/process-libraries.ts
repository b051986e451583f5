// The modules of a process, each described by its file where that is at hand, and otherwise by its record alone.

import { tlsSegment } from "../elf/index.js";
import type { FileFinder } from "../files/finder.js";
import { baseName } from "../files/paths.js";
import type { LinkedTls } from "../process/libc/linked-tls.js";
import { linkedImage } from "../process/modules/images.js";
import type { LinkedModule, LinkerState } from "../process/modules/linker-state.js";
import { type Module, openModule } from "../process/modules/module.js";
import type { Target } from "../process/target.js";
import { type FoundLibrary, withFileName } from "./libraries.js";
import { blockOf, EMPTY_LIBRARY, type Library, readLibrary } from "./library.js";

/** The word of a link map that points to the one before. */
const PREVIOUS = 4;

export interface ProcessLibrary extends FoundLibrary {
  readonly module: Module;
  readonly record?: LinkedTls;
  /** dlmopen put it in a namespace of its own. It takes room, but a dlopen cannot find it. */
  readonly isInOtherNamespace: boolean;
}

export function processLibraries(target: Target, finder: FileFinder, state: LinkerState): ProcessLibrary[] {
  let namespace = 1;
  return state.modules.map((linked, index) => {
    if (index > 0 && linked.entry && target.memory.word(linked.entry.address, PREVIOUS) === 0) namespace++;
    const [module, record, isInOtherNamespace] = [
      withFile(target, linked, finder),
      state.records.get(linked),
      namespace > 1,
    ];
    const path = module.paths[0] ?? module.file?.path ?? (module.isProgram ? "program" : "library");
    const library = withFileName(path, () => describe(module, record));
    if (!isInOtherNamespace) return { path, library, module, record, isInOtherNamespace };
    return {
      path,
      name: `${baseName(path)}#${namespace}`,
      library: alone(library),
      module,
      record,
      isInOtherNamespace,
    };
  });
}

/** A library with no block of its own can still reach another's, and bring others with it. */
function withFile(target: Target, module: LinkedModule, finder: FileFinder): Module {
  const isOpened = module.file || module.problem || !module.entry;
  return isOpened ? module : openModule(linkedImage(target, module.entry, false), target.abi, finder);
}

function describe(module: Module, record: LinkedTls | undefined): Library {
  const { file, isProgram } = module;
  const tls = record ? { ...record, address: record.image, memorySize: record.size } : tlsSegment(module);
  return { ...(file ? readLibrary(file.elf) : EMPTY_LIBRARY), isProgram, block: tls && blockOf(tls) };
}

/** A library reduced to its TLS block and its own references to that block. */
function alone({ block, references }: Library): Library {
  const own = references.filter(({ symbol }) => symbol?.defined ?? true);
  return { ...EMPTY_LIBRARY, block, references: own.map(({ model }) => ({ model })) };
}
