import type { Abi } from "../elf/index.js";
import { architectureOf, catchElfError, ElfFile, FileType } from "../elf/index.js";
import { InspectError } from "../files/error.js";
import type { FoundFile } from "../files/finder.js";
import { type Library, readLibrary } from "./library.js";

export interface FoundLibrary {
  readonly path: string;
  readonly library: Library;
  /** The name to show, if it is not the last part of the path. */
  readonly name?: string;
}

/** Runs `read`, and puts the file's name before whatever is wrong with it. */
export function withFileName<T>(path: string, read: () => T): T {
  const fail = ({ message }: Error): never => {
    throw new InspectError(message.startsWith(`${path}: `) ? message : `${path}: ${message}`);
  };
  return catchElfError(() => {
    try {
      return read();
    } catch (error) {
      if (error instanceof InspectError) fail(error);
      throw error;
    }
  }, fail);
}

/** The first `maxBytes` of a file, a character for each. */
export function textOf({ source }: Pick<FoundFile, "source">, maxBytes = 2 ** 25): string {
  return new TextDecoder("latin1").decode(source.read(0, maxBytes));
}

/** Reads each file once, so that one file is one Library by whatever path it is reached. */
export class Libraries {
  readonly #read = new Map<unknown, Library | undefined>();

  constructor(readonly abi: Abi) {}

  /** Returns nothing for another machine's file, which dynamic linkers pass over. */
  of(file: FoundFile | undefined): FoundLibrary | undefined {
    if (!file) return undefined;
    if (!this.#read.has(file.identity)) {
      this.#read.set(
        file.identity,
        withFileName(file.path, () => this.#parse(new ElfFile(file.source))),
      );
    }
    const library = this.#read.get(file.identity);
    return library && { path: file.path, library };
  }

  /** Makes `file` stand for a library that a process has loaded. */
  alias(file: FoundFile | undefined, library: Library): void {
    if (file && !this.#read.has(file.identity)) this.#read.set(file.identity, library);
  }

  #parse(elf: ElfFile): Library | undefined {
    if (architectureOf(elf.header) !== this.abi.architecture) return undefined;
    if (elf.header.type !== FileType.executable && elf.header.type !== FileType.shared) {
      throw new InspectError("it is neither a program nor a shared library");
    }
    elf.loadableSegments();
    return readLibrary(elf);
  }
}
