import {
  catchElfError,
  DynamicTag,
  parseTags,
  readDynamicTags,
  readSymbols,
  SegmentType,
  SymbolType,
} from "../../elf/index.js";
import { InspectError } from "../../files/error.js";
import { hex } from "../../text/hex.js";
import type { Memory } from "../memory.js";
import type { Module } from "./module.js";

const MAX_LIBRARIES = 8192;
const MAX_NAMESPACES = 256;
const MAX_DYNAMIC_BYTES = 64 * 1024;

/** The part of `struct link_map` that every dynamic linker keeps for debuggers. */
export interface LinkMapEntry {
  readonly address: number;
  readonly bias: number;
  readonly name?: string;
  readonly dynamic: number;
}

export interface LinkMap {
  readonly entries: readonly LinkMapEntry[];
  readonly complete: boolean;
}

/** Finds the dynamic linker's `struct r_debug`, through a program or through the dynamic linker itself. */
export function findDebugStructure(memory: Memory, module: Module): number | undefined {
  return catchElfError(
    () => fromDynamicTags(memory, module) || fromSymbols(memory, module),
    () => undefined,
  );
}

function fromDynamicTags(memory: Memory, { segments, bias, file }: Module): number | undefined {
  const segment = segments?.find(({ type }) => type === SegmentType.dynamic);
  if (!segment || bias === undefined) return undefined;
  const address = bias + segment.address;
  const loaded = memory.fields(address, Math.min(segment.memorySize, MAX_DYNAMIC_BYTES));
  // MIPS keeps the section read-only, and so out of cores; its tags lead to a writable word instead.
  const tags = loaded ? parseTags(loaded) : file && readDynamicTags(file.elf);
  const relative = tags?.get(DynamicTag.mipsRelativeDebugPointer);
  if (relative) return memory.word((address + relative.offset + relative.value) % 256 ** memory.abi.wordSize);
  const absolute = tags?.get(DynamicTag.mipsDebugPointer);
  return absolute ? memory.word(bias + absolute.value) : tags?.get(DynamicTag.debug)?.value;
}

/** For the dynamic linker, and for static programs that call dlopen. */
function fromSymbols(memory: Memory, { symbolFile, bias = 0 }: Module): number | undefined {
  for (const { name, value } of symbolFile ? readSymbols(symbolFile.elf, SymbolType.object) : []) {
    if (name === "_r_debug") return bias + value;
    if (name === "_dl_debug_addr") return memory.word(bias + value);
  }
  return undefined;
}

/** The loaded modules of all namespaces, in lookup order. */
export function readLinkMap(memory: Memory, debugAddress: number): LinkMap {
  const entries = new Map<number, LinkMapEntry>();
  let complete = true;
  for (const namespace of namespaces(memory, debugAddress)) {
    let address = memory.word(namespace, 1);
    while (address) {
      if (entries.has(address)) throw new InspectError(`the list of libraries is corrupt: it loops at ${hex(address)}`);
      if (entries.size === MAX_LIBRARIES) throw new InspectError(`there are more than ${MAX_LIBRARIES} libraries`);
      const entry = memory.fields(address, 4 * memory.abi.wordSize);
      if (entry) {
        const [bias, name, dynamic] = [0, 1, 2].map((index) => entry.address(index * memory.abi.wordSize));
        entries.set(address, { address, bias, name: memory.string(name), dynamic });
      }
      address = entry?.address(3 * memory.abi.wordSize);
    }
    complete &&= address === 0;
  }
  return { entries: [...entries.values()], complete };
}

/** From version 2, which glibc announces after dlmopen, each `r_debug` ends with a link to the next. */
function namespaces(memory: Memory, first: number): Set<number> {
  const found = new Set([first]);
  for (const address of found) {
    const next = memory.u32(address) === 2 && memory.word(address, 5);
    if (next && found.size < MAX_NAMESPACES) found.add(next);
  }
  return found;
}
