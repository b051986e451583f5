// One row for each machine whose files and cores can be read. The rest of the inspector and layout goes by these rows.
import { Machine } from "./constants.js";
import type { Encoding } from "./fields.js";
import type { Segment } from "./segments.js";

/** Spelled as qemu-user spells them. */
export type ElfArchitecture =
  | "i386"
  | "x86_64"
  | "m68k"
  | "mips"
  | "mipsel"
  | "mipsn32"
  | "mipsn32el"
  | "mips64"
  | "mips64el"
  | "arm"
  | "aarch64"
  | "riscv64";

/** How a machine lays out memory around the thread pointer. */
interface TlsLayout {
  /** TLS variant I: the blocks follow the thread's structure. In variant II they end where it starts. */
  readonly blocksAbove: boolean;
  /** How far the thread pointer lies past the start of the blocks, so that 16-bit offsets reach more of them. */
  readonly pointerBias: number;
  /**
   * Variant I: the size of the thread control block before the first TLS block; 0 if it lies below the thread pointer.
   */
  readonly controlBlockSize: number;
  /** What is subtracted from offsets into a block, in relocations and in the argument of `__tls_get_addr`. */
  readonly dtvBias: number;
}

/** Offsets of pr_pid and pr_reg in `struct elf_prstatus`, and of pr_pid in `struct elf_prpsinfo`. */
type NoteLayout = Readonly<Record<"tid" | "registers" | "pid", number>>;

/** Indices into the general register set, which cores and ptrace lay out alike. */
interface RegisterLayout {
  /** The bytes of one register, if it is not a word. */
  readonly size?: 8;
  readonly stackPointer: number;
  readonly threadPointer?: number;
  /** Where Go code keeps its goroutine. */
  readonly goroutine?: number;
  /** x86: where ds, es, fs and gs start. */
  readonly selectors?: number;
  /** x86-64: where fs_base and gs_base start. */
  readonly bases?: number;
}

/** The TLS access model that a dynamic relocation implements: DTPMOD, TPOFF or TLSDESC. */
type RelocationModel = "global-dynamic" | "initial-exec" | "tlsdesc";

interface Row extends Encoding, TlsLayout {
  /** As people call it, for messages. */
  readonly name: string;
  /** The ELF header's e_machine. With the encoding and `isN32`, it tells which row a file belongs to. */
  readonly machine: number;
  readonly isN32?: true;
  /** The alignment of a word inside a structure, if that is not its size. */
  readonly wordAlignment?: number;
  readonly notes: NoteLayout;
  readonly registers: RegisterLayout;
  /** By relocation type. */
  readonly tlsRelocations: Readonly<Record<number, RelocationModel>>;
  /** The value of -mtls-dialect that turns TLSDESC off, if it is not "gnu". */
  readonly traditionalTlsDialect?: string;
  /** Compilers use TLSDESC unless they are told otherwise. */
  readonly usesTlsdescByDefault?: true;
  /** Compilers give thread-local variables no location in DWARF, so their types must be found by name. */
  readonly lacksTlsLocations?: true;
  /** The names of Debian's cross sysroots, under /usr. */
  readonly triples: readonly string[];
  /** Debian's folder under /lib, if it is not named by the triples. */
  readonly multiarch?: string;
  /** What glibc puts for $PLATFORM, if that is not the row's key. */
  readonly platform?: string;
  /** The machine in the name of musl's dynamic linker, if that is not the row's key. */
  readonly muslName?: string;
}

export interface Abi extends Row {
  readonly architecture: ElfArchitecture;
  readonly wordAlignment: number;
}

const LITTLE_32: Encoding = { wordSize: 4, littleEndian: true };
const LITTLE_64: Encoding = { wordSize: 8, littleEndian: true };
const BIG_32: Encoding = { wordSize: 4, littleEndian: false };
const BIG_64: Encoding = { wordSize: 8, littleEndian: false };

const BELOW: TlsLayout = { blocksAbove: false, pointerBias: 0, controlBlockSize: 0, dtvBias: 0 };
const ABOVE: TlsLayout = { ...BELOW, blocksAbove: true };
const BIASED: TlsLayout = { ...ABOVE, pointerBias: 0x7000, dtvBias: 0x8000 };

const NOTES_32: NoteLayout = { tid: 24, registers: 72, pid: 16 };
const NOTES_32_SHORT_UIDS: NoteLayout = { ...NOTES_32, pid: 12 };
const NOTES_64: NoteLayout = { tid: 32, registers: 112, pid: 24 };

const [DTPMOD, TPOFF, TLSDESC] = ["global-dynamic", "initial-exec", "tlsdesc"] as const;

const MIPS = { ...BIASED, machine: Machine.mips, tlsRelocations: { 38: DTPMOD, 40: DTPMOD, 47: TPOFF, 48: TPOFF } };
const MIPS_O32 = { ...MIPS, notes: NOTES_32, registers: { stackPointer: 35, goroutine: 36 } };
const MIPS_N32 = { ...MIPS, isN32: true, notes: NOTES_32, registers: { size: 8, stackPointer: 29 } } as const;
const MIPS_N64 = { ...MIPS, notes: NOTES_64, registers: { stackPointer: 29, goroutine: 30 } };

const ROWS: Readonly<Record<ElfArchitecture, Row>> = {
  i386: {
    ...LITTLE_32,
    ...BELOW,
    name: "i386",
    machine: Machine.i386,
    notes: NOTES_32_SHORT_UIDS,
    registers: { stackPointer: 15, selectors: 7 },
    tlsRelocations: { 35: DTPMOD, 14: TPOFF, 37: TPOFF, 41: TLSDESC },
    triples: ["i686-linux-gnu"],
    multiarch: "i386-linux-gnu",
    platform: "i686",
  },
  x86_64: {
    ...LITTLE_64,
    ...BELOW,
    name: "x86-64",
    machine: Machine.x86_64,
    notes: NOTES_64,
    registers: { stackPointer: 19, goroutine: 1, bases: 21, selectors: 23 },
    tlsRelocations: { 16: DTPMOD, 18: TPOFF, 36: TLSDESC },
    triples: ["x86_64-linux-gnu"],
  },
  m68k: {
    ...BIG_32,
    ...BIASED,
    name: "m68k",
    machine: Machine.m68k,
    wordAlignment: 2,
    notes: { tid: 22, registers: 70, pid: 12 },
    registers: { stackPointer: 15 },
    tlsRelocations: { 40: DTPMOD, 42: TPOFF },
    triples: ["m68k-linux-gnu"],
  },
  mips: { ...BIG_32, ...MIPS_O32, name: "big-endian MIPS", triples: ["mips-linux-gnu"] },
  mipsel: { ...LITTLE_32, ...MIPS_O32, name: "little-endian MIPS", triples: ["mipsel-linux-gnu"] },
  mipsn32: {
    ...BIG_32,
    ...MIPS_N32,
    name: "big-endian MIPS n32",
    triples: ["mips64-linux-gnuabin32", "mips64-linux-gnuabi64"],
  },
  mipsn32el: {
    ...LITTLE_32,
    ...MIPS_N32,
    name: "little-endian MIPS n32",
    triples: ["mips64el-linux-gnuabin32", "mips64el-linux-gnuabi64"],
  },
  mips64: { ...BIG_64, ...MIPS_N64, name: "big-endian MIPS64", triples: ["mips64-linux-gnuabi64"] },
  mips64el: { ...LITTLE_64, ...MIPS_N64, name: "little-endian MIPS64", triples: ["mips64el-linux-gnuabi64"] },
  arm: {
    ...LITTLE_32,
    ...ABOVE,
    name: "ARM",
    machine: Machine.arm,
    controlBlockSize: 8,
    notes: NOTES_32_SHORT_UIDS,
    registers: { stackPointer: 13, goroutine: 10 },
    tlsRelocations: { 17: DTPMOD, 19: TPOFF, 13: TLSDESC },
    triples: ["arm-linux-gnueabihf", "arm-linux-gnueabi"],
    muslName: "armhf",
  },
  aarch64: {
    ...LITTLE_64,
    ...ABOVE,
    name: "AArch64",
    machine: Machine.aarch64,
    controlBlockSize: 16,
    taggedPointers: true,
    notes: NOTES_64,
    registers: { stackPointer: 31, goroutine: 28 },
    tlsRelocations: { 1028: DTPMOD, 1030: TPOFF, 1031: TLSDESC },
    traditionalTlsDialect: "trad",
    usesTlsdescByDefault: true,
    lacksTlsLocations: true,
    triples: ["aarch64-linux-gnu"],
  },
  riscv64: {
    ...LITTLE_64,
    ...ABOVE,
    name: "RISC-V",
    machine: Machine.riscv,
    dtvBias: 0x800,
    notes: NOTES_64,
    registers: { stackPointer: 2, threadPointer: 4, goroutine: 27 },
    tlsRelocations: { 7: DTPMOD, 11: TPOFF, 12: TLSDESC },
    traditionalTlsDialect: "trad",
    triples: ["riscv64-linux-gnu"],
  },
};

export const ABIS = Object.fromEntries(
  Object.entries(ROWS).map(([architecture, row]) => [
    architecture,
    { architecture, wordAlignment: row.wordSize, ...row },
  ]),
) as Readonly<Record<ElfArchitecture, Abi>>;

/** The smallest page of any machine. */
export const PAGE_SIZE = 4096;

/** Where the program's own block starts, from the thread pointer. It keeps its segment's alignment. */
export function programBlockOffset(abi: Abi, { address, memorySize, alignment }: Segment): number {
  const padding = (value: number): number => (alignment > 1 ? ((value % alignment) + alignment) % alignment : 0);
  if (!abi.blocksAbove) return -memorySize - padding(-address - memorySize);
  return abi.controlBlockSize + padding(address - abi.controlBlockSize) - abi.pointerBias;
}
