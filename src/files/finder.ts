import type { ByteSource, ElfFile, Segment } from "../elf/index.js";

export interface FoundFile {
  /** From a System, the path that the dynamic linker would use. Otherwise, where the file was found. */
  readonly path: string;
  readonly source: ByteSource;
  /** The same for all paths to one file. */
  readonly identity: unknown;
}

/** A file that may be the one that is wanted. */
export interface Candidate extends Omit<FoundFile, "identity"> {
  /** It is the very file that the process has mapped, so it can be trusted without a build ID. */
  readonly isMapped?: boolean;
}

/** The files of one system: this machine, a sysroot, or the files that a caller passed in. */
export interface System {
  /** Where it is, for messages. */
  readonly root: string;
  /** The user named it. */
  readonly isChosen?: boolean;
  /** Opens a path that the system itself names, such as a standard folder's. It cannot lead out of the system. */
  own(path: string): FoundFile | undefined;
  /** Opens a path that the user or a file names. It may lead out of a sysroot. */
  any(path: string): FoundFile | undefined;
}

export interface OpenFile {
  readonly path: string;
  readonly elf: ElfFile;
}

/** A host's quicker way to unpack a zlib stream that should hold `size` bytes. It must verify the checksum. */
export type Inflate = (compressed: Uint8Array, size: number) => Uint8Array;

/** A program or library that a process has loaded. */
export interface WantedModule {
  readonly isProgram: boolean;
  /** The names that the process knew it by, which are untrusted. The first is shown. */
  readonly paths: readonly string[];
  readonly buildId?: string;
  /** Its program headers, unless they were left out of the dump. */
  readonly segments?: readonly Segment[];
  /** What was added to the file's addresses when it was loaded. */
  readonly bias?: number;
  /** Where a library's first mapping starts, if the process's mappings are known. */
  readonly start?: number;
}

export interface WantedDebugFile extends WantedModule {
  /** The file name in the module's .gnu_debuglink, and where the module's own file was found. */
  readonly link?: { readonly name: string; readonly from: string };
}

/** A file that debug information refers to: dwz's shared one, a .dwo or a .dwp. */
export interface WantedLinkedFile {
  /** Untrusted, and perhaps relative to the folder of `from`. */
  readonly paths: readonly string[];
  readonly buildId?: string;
  /** Where the file that refers to it was found. */
  readonly from: string;
}

/**
 * The one way to find files. given.ts implements it over a caller's bytes, and node/host-files.ts over this machine.
 * Its methods offer files best first. They need not be sure, since each file is checked before it is used.
 */
export interface FileFinder {
  /** The systems that the program may belong to, best first, for searching as a dynamic linker does. */
  readonly systems: readonly System[];
  /** How the user can supply a library that none of the systems has. */
  readonly advice: string;
  moduleFiles(wanted: WantedModule): Iterable<Candidate>;
  debugFiles(wanted: WantedDebugFile): Iterable<Candidate>;
  linkedDebugFiles(wanted: WantedLinkedFile): Iterable<Candidate>;
  /** The host's own way to unpack their sections, where that is quicker. */
  readonly inflate?: Inflate;
}
