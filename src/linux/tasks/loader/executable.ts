import { ElfError, ElfFile, FileType, machineName, runnableArchitectureOf } from "../../../elf/index.js";
import type { Architecture } from "../../abi/conventions.js";
import { ELIBBAD, ELOOP, ENOENT, ENOEXEC, Errno } from "../../abi/errno.js";
import { decodeBytes, encodeText } from "../../abi/user-memory.js";
import type { MappableFile } from "../../fs/index.js";

/** How much of a file Linux reads to find its "#!" line, and how many scripts may interpret one another. */
const SCRIPT_HEAD = 256;
const MAX_SCRIPT_DEPTH = 4;
const MAX_SEGMENTS = 2048;

/** An errno for a guest, with the reason for the person who named the program. */
export class Unrunnable extends Errno {
  constructor(
    readonly reason: string,
    code: number = ENOEXEC,
  ) {
    super(code);
  }
}

export interface ElfImage {
  readonly file: MappableFile;
  readonly elf: ElfFile;
}

/** The ELF program that a path runs, once scripts are followed to their interpreters. */
export interface Executable {
  readonly architecture: Architecture;
  readonly program: ElfImage;
  readonly dynamicLinker: ElfImage | undefined;
  readonly argv: readonly Uint8Array[];
}

/** Opens the files of one `execve`, and holds them until `close`. */
export class ExecutableFinder {
  private readonly opened: MappableFile[] = [];

  /** `open` is given undefined for the program itself, and a path for each interpreter. */
  constructor(private readonly open: (interpreter: string | undefined) => MappableFile) {}

  find(path: string, argv: readonly Uint8Array[]): Executable {
    let file = this.hold(this.open(undefined));
    let args = argv;
    let name = path;
    for (let depth = 0, line = scriptLine(file); line; depth++, line = scriptLine(file)) {
      if (depth === MAX_SCRIPT_DEPTH) throw new Unrunnable("too many scripts interpret one another", ELOOP);
      args = [...[...line, name].map(encodeText), ...args.slice(1)];
      name = line[0];
      file = this.openInterpreter(name, "interpreter");
    }
    const program = readImage(file);
    const architecture = runnableArchitecture(program.elf);
    const linkerPath = whileReadingElf(() => program.elf.interpreter());
    const dynamicLinker = linkerPath === undefined ? undefined : this.openDynamicLinker(linkerPath, architecture);
    return { architecture, program, dynamicLinker, argv: args };
  }

  close(): void {
    for (const file of this.opened.splice(0)) file.release();
  }

  private hold(file: MappableFile): MappableFile {
    this.opened.push(file);
    return file;
  }

  private openInterpreter(path: string, role: string): MappableFile {
    try {
      return this.hold(this.open(path));
    } catch (error) {
      if (!(error instanceof Errno)) throw error;
      const problem = error.code === ENOENT ? "was not found" : "cannot be run";
      throw new Unrunnable(`its ${role} ${path} ${problem}; name a root folder that has it with -L`, error.code);
    }
  }

  private openDynamicLinker(path: string, architecture: Architecture): ElfImage {
    const file = this.openInterpreter(path, "dynamic linker");
    try {
      const image = readImage(file);
      if (runnableArchitecture(image.elf) === architecture) return image;
    } catch (error) {
      if (!(error instanceof Unrunnable)) throw error;
    }
    throw new Unrunnable(
      `its dynamic linker ${path} is no ${architecture} program; name the right root with -L`,
      ELIBBAD,
    );
  }
}

export function whileReadingElf<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof ElfError ? new Unrunnable(error.message) : error;
  }
}

function readAt(file: MappableFile, position: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, file.read(position, bytes));
}

/** The interpreter that a script names, and its argument if it has one. */
function scriptLine(file: MappableFile): string[] | undefined {
  const head = readAt(file, 0, SCRIPT_HEAD);
  if (head[0] !== 0x23 || head[1] !== 0x21) return undefined;
  const [line] = decodeBytes(head.subarray(2)).split(/[\n\0]/);
  const match = /^[ \t]*([^ \t]+)[ \t]*(.*?)[ \t]*$/s.exec(line);
  if (!match) throw new Unrunnable('its "#!" line names no interpreter');
  return match.slice(1).filter(Boolean);
}

function readImage(file: MappableFile): ElfImage {
  const source = { size: file.size(), read: (position: number, length: number) => readAt(file, position, length) };
  return { file, elf: whileReadingElf(() => new ElfFile(source)) };
}

function runnableArchitecture({ header, segments }: ElfFile): Architecture {
  const architecture = runnableArchitectureOf(header);
  if (architecture === undefined) {
    const supported = "only x86-64, i386, MIPS o32 and m68k programs can be run";
    throw new Unrunnable(`its architecture is ${machineName(header)}, and ${supported}`);
  }
  if (header.type === FileType.core) throw new Unrunnable("it is a core dump; read it with threadarea inspect");
  if (header.type !== FileType.executable && header.type !== FileType.shared) {
    throw new Unrunnable("it is an object file and not a program; link it first");
  }
  if (segments.length > MAX_SEGMENTS) throw new Unrunnable(`corrupt ELF file: it has ${segments.length} segments`);
  return architecture;
}
