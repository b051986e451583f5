import { isDebugOnly, symbolAt } from "../../debuginfo/symbols.js";
import { type ByteSource, PAGE_SIZE, SegmentFlag, SegmentType, tlsSegment } from "../../elf/index.js";
import type { FileFinder } from "../../files/finder.js";
import { Memory } from "../memory.js";
import type { Target } from "../target.js";
import { type Module, openModule } from "./module.js";

/** What it takes to follow a pointer: the memory, and the names of addresses. */
export interface AddressContext {
  readonly memory: Memory;
  /**
   * The symbol at an address, as `name` or `name+8`. A number that may be no pointer names a function only by its
   * start.
   */
  nameOf(address: number, isPointer: boolean): string | undefined;
}

const pageBelow = (address: number): number => address - (address % PAGE_SIZE);

export function withOffset(name: string, offset: number): string {
  return offset === 0 ? name : `${name}+${offset}`;
}

/** The process's memory together with its files, which hold the symbols, and the constants that a core leaves out. */
export class AddressSpace implements AddressContext {
  readonly memory: Memory;
  readonly #opened = new Map<Module, Module>();

  constructor(
    readonly target: Target,
    readonly modules: readonly Module[],
    readonly finder: FileFinder,
  ) {
    const read = (address: number, length: number): Uint8Array | undefined =>
      target.memory.fields(address, length)?.bytes ?? this.#readConstants(address, length);
    this.memory = new Memory(target.abi, read);
  }

  nameOf(address: number, isPointer: boolean): string | undefined {
    const { symbolFile, bias = 0 } = this.#moduleAt(address) ?? {};
    const symbol = symbolFile && symbolAt(symbolFile.elf, address - bias);
    if (!symbol || (symbol.offset && symbol.isFunction && !isPointer)) return undefined;
    return withOffset(symbol.name, symbol.offset);
  }

  /** What part of a module's block holds when a thread starts. */
  initialBytes(module: Module, offset: number, size: number): Uint8Array | undefined {
    const tls = tlsSegment(module);
    if (!tls) return undefined;
    const length = Math.max(0, Math.min(size, tls.fileSize - offset));
    // The copy in memory has its pointers relocated.
    const stored =
      length === 0
        ? new Uint8Array()
        : (this.memory.fields((module.bias ?? 0) + tls.address + offset, length)?.bytes ??
          contentsOf(module)?.read(tls.offset + offset, length));
    return stored && padded(stored, size);
  }

  #readConstants(address: number, length: number): Uint8Array | undefined {
    const module = this.#moduleAt(address);
    const start = address - (module?.bias ?? 0);
    const segment = module?.segments?.find(({ type, flags, address, fileSize }) => {
      const isConstant = type === SegmentType.load && !(flags & SegmentFlag.write);
      return (
        isConstant && start >= pageBelow(address) && start + length <= pageBelow(address + fileSize - 1) + PAGE_SIZE
      );
    });
    const offset = segment ? segment.offset + start - segment.address : -1;
    const source = module && offset >= 0 ? contentsOf(module) : undefined;
    // A mapping runs to the end of its page, which the file need not.
    return source && offset + length < source.size + PAGE_SIZE
      ? padded(source.read(offset, length), length)
      : undefined;
  }

  /** A library with no thread-local storage is opened only when a pointer leads into it. */
  #moduleAt(address: number): Module | undefined {
    const module = this.modules.find((candidate) => covers(candidate, address));
    if (!module || module.file || module.problem) return module;
    const opened =
      this.#opened.get(module) ?? openModule({ ...module, biasOf: () => module.bias }, this.target.abi, this.finder);
    this.#opened.set(module, opened);
    return opened;
  }
}

function covers({ segments, bias = 0 }: Module, wanted: number): boolean {
  const at = wanted - bias;
  return !!segments?.some(
    ({ type, address, memorySize }) =>
      type === SegmentType.load && at >= pageBelow(address) && at < address + memorySize,
  );
}

function padded(bytes: Uint8Array, length: number): Uint8Array {
  const whole = new Uint8Array(length);
  whole.set(bytes);
  return whole;
}

function contentsOf({ file }: Module): ByteSource | undefined {
  return file && !isDebugOnly(file.elf) ? file.elf.source : undefined;
}
