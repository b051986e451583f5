/** The structures of a core file. */

import { Struct } from "../../abi/struct.js";

export const FILE_HEADER = new Struct({
  identity: 16,
  type: "u16",
  machine: "u16",
  version: "u32",
  entry: "ptr",
  programHeaders: "ulong",
  sectionHeaders: "ulong",
  flags: "u32",
  size: "u16",
  programHeaderSize: "u16",
  programHeaderCount: "u16",
  sectionHeaderSize: "u16",
  sectionHeaderCount: "u16",
  _sectionNames: "u16",
});

export const SECTION_HEADER = new Struct({
  _name: "u32",
  _type: "u32",
  _flags: "ulong",
  _address: "ptr",
  _offset: "ulong",
  size: "ulong",
  _link: "u32",
  info: "u32",
  _alignment: "ulong",
  _entrySize: "ulong",
});

const EXTENT = { offset: "ulong", address: "ptr", _physical: "ptr", fileSize: "ulong", memorySize: "ulong" } as const;

/** By word size. */
export const PROGRAM_HEADER = {
  4: new Struct({ type: "u32", ...EXTENT, flags: "u32", alignment: "ulong" }),
  8: new Struct({ type: "u32", flags: "u32", ...EXTENT, alignment: "ulong" }),
};

export const NOTE_HEADER = new Struct({ nameSize: "u32", size: "u32", type: "u32" });

const TIME = new Struct({ seconds: "long", fraction: "long" });
const IDS = { pid: "i32", parent: "i32", group: "i32", session: "i32" } as const;

type ThreadStatusStruct = ReturnType<typeof createThreadStatusStruct>;
const threadStatusStructs = new Map<number, ThreadStatusStruct>();

/** struct elf_prstatus. It is laid out once, since a core has one for each thread. */
export function threadStatusStruct(registersSize: number): ThreadStatusStruct {
  const struct = threadStatusStructs.get(registersSize) ?? createThreadStatusStruct(registersSize);
  threadStatusStructs.set(registersSize, struct);
  return struct;
}

function createThreadStatusStruct(registersSize: number) {
  return new Struct({
    signal: "i32",
    _codeAndErrno: 8,
    currentSignal: "i16",
    pending: "opaque",
    blocked: "opaque",
    ...IDS,
    userTime: TIME,
    _systemTime: TIME,
    childrenUserTime: TIME,
    _childrenSystemTime: TIME,
    registers: registersSize,
    hasFloat: "i32",
  });
}

/** struct elf_prpsinfo */
export function processInfoStruct(idSize: 2 | 4) {
  const id = idSize === 2 ? "u16" : "u32";
  return new Struct({
    _state: "u8",
    stateLetter: "u8",
    _zombie: "u8",
    niceness: "i8",
    _flags: "ulong",
    uid: id,
    gid: id,
    ...IDS,
    name: 16,
    commandLine: 80,
  });
}
