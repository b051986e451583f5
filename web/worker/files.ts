// Works out what a handful of dropped files are for.

import {
  architectureOf,
  type ByteSource,
  catchElfError,
  ElfFile,
  FileType,
  runnableArchitectureOf,
} from "../../src/elf/index.js";
import { LIMITS } from "../recording.js";

export interface GivenFile extends ByteSource {
  readonly name: string;
}

export interface SortedFiles {
  readonly core: GivenFile | undefined;
  readonly program: GivenFile | undefined;
}

export const HOME = "/home";

const LIBRARY_NAME = /\.so(\.\d+)*$|\.debug$/;
const COMPRESSED_CORE_NAME = /core|\.(gz|zstd?|xz|lz4)$/i;

/** Of several programs the first is chosen; it may run the others. */
export function sortFiles(files: readonly GivenFile[]): SortedFiles {
  const typed = files.map((file) => ({ file, type: ifValidElf(() => new ElfFile(file).header.type) }));
  const cores = typed.filter(({ file, type }) =>
    type ? type === FileType.core : COMPRESSED_CORE_NAME.test(file.name),
  );
  if (cores.length > 1) {
    throw new Error(`${cores[0].file.name} and ${cores[1].file.name} both look like core dumps; open one at a time`);
  }
  const program = typed.find(
    ({ file, type }) => (type === FileType.executable || type === FileType.shared) && !LIBRARY_NAME.test(file.name),
  );
  return { core: cores[0]?.file, program: program?.file };
}

export function isI386(program: GivenFile): boolean {
  return ifValidElf(() => architectureOf(new ElfFile(program).header)) === "i386";
}

/** The guest's files: all that were given in its working directory, and the dynamic linker where it is wanted. */
export function guestFiles(program: GivenFile, files: readonly GivenFile[]): Record<string, Uint8Array> {
  if (files.reduce((sum, { size }) => sum + size, 0) > LIMITS.fileMiB * 2 ** 20) {
    throw new Error(`the page runs at most ${LIMITS.fileMiB} MiB of files; use threadarea run for more`);
  }
  const contents = Object.fromEntries(files.map((file) => [`${HOME}/${file.name}`, file.read(0, file.size)]));
  const linkerPath = ifValidElf(() => wantedLinker(new ElfFile(program)));
  if (linkerPath === undefined) return contents;
  const linkerName = linkerPath.slice(linkerPath.lastIndexOf("/") + 1);
  const linker = contents[`${HOME}/${linkerName}`];
  if (linker) return { ...contents, [linkerPath]: linker };
  throw new Error(
    `${program.name} is dynamically linked; add ${linkerName} and the libraries it needs, or link it with -static`,
  );
}

/** No linker is asked for on behalf of a program that the runner will refuse anyway. */
function wantedLinker(elf: ElfFile): string | undefined {
  return runnableArchitectureOf(elf.header) ? elf.interpreter() : undefined;
}

/** Saying what is wrong with a file is left to the runner and the inspector. */
function ifValidElf<T>(read: () => T): T | undefined {
  return catchElfError(read, () => undefined);
}
