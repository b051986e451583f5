import { PAGE_SIZE } from "../../cpu/index.js";

/** What a mapping needs of its file. */
export interface MappedFile {
  readonly path: string;
  /** The same object for every opening of one file. */
  readonly identity: object;
  size(): number;
  /** For /proc. Shared anonymous memory has none. */
  stat?(): { readonly dev: number; readonly ino: number } | undefined;
  /** Returns how many bytes there were. */
  read(position: number, into: Uint8Array): number;
  write(position: number, data: Uint8Array): void;
  retain(): void;
  release(): void;
}

/** A run of pages that are all alike. Changing one means replacing it. */
export interface Mapping {
  readonly start: number;
  readonly end: number;
  /** READ, WRITE and EXECUTE as the program asked for them; the hardware may allow more. */
  readonly rights: number;
  /** Where the contents come from. Shared anonymous memory has a file too. */
  readonly file: MappedFile | undefined;
  readonly offset: number;
  readonly shared: boolean;
  /** As /proc/self/maps shows it. */
  readonly name: string;
  readonly flags: number;
}

/** The mapping counts against the memory limit: it has a file or has been accessible. */
export const CHARGED = 1;
/** A shared mapping of a file that is not open for writing. */
export const NEVER_WRITABLE = 2;
export const GROWS_DOWN = 4;
export const DONT_FORK = 8;
export const WIPE_ON_FORK = 16;
export const DONT_DUMP = 32;
/** Keeps data that was made read-only apart from its neighbours, as Linux does in cores and /proc. */
export const ONCE_WRITABLE = 64;
/** By `mlock`. */
export const LOCKED = 128;
/** By MAP_NORESERVE: in a 64-bit space it may be larger than all memory. */
export const NO_RESERVE = 256;

export function anonymousMapping(
  start: number,
  end: number,
  rights: number,
  name: string = "",
  flags: number = 0,
): Mapping {
  return { start, end, rights, file: undefined, offset: 0, shared: false, name, flags };
}

/** The same mapping over another range, which may be smaller or larger. Each address keeps its place in the file. */
export function withRange(mapping: Mapping, start: number, end: number): Mapping {
  const { rights, file, shared, name, flags } = mapping;
  return { start, end, rights, file, offset: file ? filePosition(mapping, start) : 0, shared, name, flags };
}

/** Fields are listed, here and above, because a spread gives objects of many shapes, which slows every use of them. */
export function withRights(
  { start, end, file, offset, shared, name }: Mapping,
  rights: number,
  flags: number,
): Mapping {
  return { start, end, rights, file, offset, shared, name, flags };
}

export function withFlag(mapping: Mapping, flag: number, isSet: boolean): Mapping {
  return withRights(mapping, mapping.rights, isSet ? mapping.flags | flag : mapping.flags & ~flag);
}

export function filePosition(mapping: Mapping, address: number): number {
  return mapping.offset + address - mapping.start;
}

/** Whether two mappings could be one. */
export function continues(first: Mapping, second: Mapping): boolean {
  return (
    first.end === second.start &&
    first.rights === second.rights &&
    first.flags === second.flags &&
    first.name === second.name &&
    first.file === second.file &&
    first.shared === second.shared &&
    (!first.file || filePosition(first, first.end) === second.offset)
  );
}

export function pageFloor(address: number): number {
  return Math.floor(address / PAGE_SIZE) * PAGE_SIZE;
}

export function pageCeiling(address: number): number {
  return Math.ceil(address / PAGE_SIZE) * PAGE_SIZE;
}
