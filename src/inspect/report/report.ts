import type { ElfArchitecture } from "../../elf/index.js";
import type { PointerSource } from "../../process/target.js";

/** What the inspector found. It is plain data: `--json` prints exactly this. Addresses are written "0x…". */
export interface Report {
  architecture: ElfArchitecture;
  pid: number | null;
  /** The signal that ended the process. The thread that received it comes first. */
  signal: string | null;
  threads: ThreadReport[];
  /** The program, and the libraries that have thread-local storage. */
  modules: ModuleReport[];
  /** What is missing from this report, and why. */
  warnings: string[];
}

export interface ModuleReport {
  name: string;
  /** Where the process had it. */
  path: string | null;
  buildId: string | null;
  /** The file that the names of its variables were read from. */
  symbolFile: string | null;
}

export interface ThreadReport {
  tid: number;
  /** A core of Linux's has only the first thread's name, and other cores have none. */
  name?: string;
  threadPointer: string | null;
  source: PointerSource;
  /** How the pointer was found, or why it was not, in words. */
  explanation: string;
  /** x86 only. Slots are absent where the target does not record them. */
  selectors?: Record<"ds" | "es" | "fs" | "gs", SelectorReport>;
  slots?: SlotReport[];
  /** x86-64 only. */
  gsBase?: string;
  blocks: BlockReport[];
  /** By name; where several share a name, the later ones are `MODULE:NAME`. The object has no prototype. */
  variables: Record<string, VariableReport>;
  /** What the thread stored with pthread_setspecific, if anything. Absent if variables were chosen. */
  specifics?: SpecificReport[];
}

export interface SpecificReport {
  key: number;
  value: string;
  destructor?: string;
  /** No symbol leads to the C library's table of keys, so this key may have been deleted since. */
  unconfirmed?: true;
  /** All this as the table shows it, with the names of what is pointed to. */
  display?: string;
}

export interface SelectorReport {
  value: string;
  table: "null" | "GDT" | "LDT";
  index: number;
  privilege: number;
}

export interface SlotReport {
  slot: number;
  selector: string;
  empty: boolean;
  base: string;
  limit: string;
  /** The segment's size, direction and rights, in words. */
  description: string;
}

/** One module's thread-local storage in one thread. */
export interface BlockReport {
  module: string;
  address: string | null;
  size: number;
  /** Why there is no address. */
  unavailable?: string;
  /** The block's contents, given only when its module has no symbols to name them by. */
  bytes?: string;
}

export type Value = number | string | null | Value[] | { [member: string]: Value };

export interface VariableReport {
  module: string;
  /** Its name in the source, where the key is not: Rust's keys are mangled, or hold thread_local!'s scopes. */
  name?: string;
  /** The key of the variable before it, if that is the same one under another name. */
  aliasOf?: string;
  /** The linker's name for it, where that differs from its name here. */
  symbol?: string;
  address: string | null;
  /** From the thread pointer, where both are known. It is the same in every thread only if the block is static. */
  offset?: number;
  size: number;
  /** In memory order, two hex digits each. */
  bytes: string | null;
  /** Present if `bytes` holds only the first part. */
  truncated?: true;
  /** Present if `bytes` are those that every thread starts with. */
  initial?: true;
  /** What lies in the variable itself, so a pointer is a number. Without a `type`, 1, 2, 4 or 8 bytes are read as a signed integer. Beyond 2^53 an integer is a decimal string. */
  value: Value;
  /** From debug information, where there is any. */
  type: string | null;
  /** Without a `type`: the other reading of a negative `value`. */
  unsigned?: number | string;
  /** What it means, where `value` is not that: the elements of a vector, what a smart pointer or a Cell holds. */
  contents?: Value;
  /** Present if a limit or missing memory ended `contents` early. */
  cut?: true;
  /** The string that it holds or points to. Without a `type`: the bytes as a C string, if they look like one. */
  text?: string;
  /** The symbol at the address that it holds, as `name` or `name+8`. */
  pointsTo?: string;
  /** The name of an errno value or of an enumerator, or why `contents` is null: `None`, `uninitialised`. */
  label?: string;
  /** Why there are no bytes. */
  unavailable?: string;
  /** The value as the table shows it. */
  display: string;
}
