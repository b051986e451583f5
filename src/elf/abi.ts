// One description for each machine. Adding a machine takes a row here and one in ELF_ARCHITECTURES.
import type { Encoding } from "./fields.js";
import { ELF_ARCHITECTURES, type ElfArchitecture } from "./machine.js";
import type { Segment } from "./segments.js";

/** How a machine lays out memory around the thread pointer. */
interface TlsLayout {
  /** TLS variant I: the blocks follow the thread's structure. In variant II they end where it starts. */
  readonly blocksAbove: boolean;
  /** How far the thread pointer lies past the start of the blocks, so that 16-bit offsets reach more of them. */
  readonly pointerBias: number;
  /** Variant I: the bytes of control block between the thread pointer and the first block. If 0, it lies before. */
  readonly controlBlockSize: number;
  /** What a module's offsets are short of its block's start, in relocations and in `__tls_get_addr`. */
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

interface Description extends TlsLayout, Pick<Encoding, "taggedPointers"> {
  /** The alignment of a word inside a structure, if that is not its size. */
  readonly wordAlignment?: number;
  readonly notes: NoteLayout;
  readonly registers: RegisterLayout;
  /** The names of Debian's cross sysroots, under /usr. */
  readonly triples: readonly string[];
}

export interface Abi extends Description, Encoding {
  readonly architecture: ElfArchitecture;
  readonly wordAlignment: number;
}

const BELOW: TlsLayout = { blocksAbove: false, pointerBias: 0, controlBlockSize: 0, dtvBias: 0 };
const ABOVE: TlsLayout = { ...BELOW, blocksAbove: true };
const BIASED: TlsLayout = { ...ABOVE, pointerBias: 0x7000, dtvBias: 0x8000 };

const NOTES_32: NoteLayout = { tid: 24, registers: 72, pid: 16 };
const NOTES_32_SHORT_UIDS: NoteLayout = { ...NOTES_32, pid: 12 };
const NOTES_64: NoteLayout = { tid: 32, registers: 112, pid: 24 };

const MIPS_O32 = { ...BIASED, notes: NOTES_32, registers: { stackPointer: 35, goroutine: 36 } };
const MIPS_N32 = { ...BIASED, notes: NOTES_32, registers: { size: 8, stackPointer: 29 } } as const;
const MIPS_N64 = { ...BIASED, notes: NOTES_64, registers: { stackPointer: 29, goroutine: 30 } };

const DESCRIPTIONS: Readonly<Record<ElfArchitecture, Description>> = {
  i386: {
    ...BELOW,
    notes: NOTES_32_SHORT_UIDS,
    registers: { stackPointer: 15, selectors: 7 },
    triples: ["i686-linux-gnu"],
  },
  x86_64: {
    ...BELOW,
    notes: NOTES_64,
    registers: { stackPointer: 19, goroutine: 1, bases: 21, selectors: 23 },
    triples: ["x86_64-linux-gnu"],
  },
  m68k: {
    ...BIASED,
    wordAlignment: 2,
    notes: { tid: 22, registers: 70, pid: 12 },
    registers: { stackPointer: 15 },
    triples: ["m68k-linux-gnu"],
  },
  mips: { ...MIPS_O32, triples: ["mips-linux-gnu"] },
  mipsel: { ...MIPS_O32, triples: ["mipsel-linux-gnu"] },
  mipsn32: { ...MIPS_N32, triples: ["mips64-linux-gnuabin32", "mips64-linux-gnuabi64"] },
  mipsn32el: { ...MIPS_N32, triples: ["mips64el-linux-gnuabin32", "mips64el-linux-gnuabi64"] },
  mips64: { ...MIPS_N64, triples: ["mips64-linux-gnuabi64"] },
  mips64el: { ...MIPS_N64, triples: ["mips64el-linux-gnuabi64"] },
  arm: {
    ...ABOVE,
    controlBlockSize: 8,
    notes: NOTES_32_SHORT_UIDS,
    registers: { stackPointer: 13, goroutine: 10 },
    triples: ["arm-linux-gnueabihf", "arm-linux-gnueabi"],
  },
  aarch64: {
    ...ABOVE,
    controlBlockSize: 16,
    taggedPointers: true,
    notes: NOTES_64,
    registers: { stackPointer: 31, goroutine: 28 },
    triples: ["aarch64-linux-gnu"],
  },
  riscv64: {
    ...ABOVE,
    dtvBias: 0x800,
    notes: NOTES_64,
    registers: { stackPointer: 2, threadPointer: 4, goroutine: 27 },
    triples: ["riscv64-linux-gnu"],
  },
};

function completed(architecture: ElfArchitecture): [ElfArchitecture, Abi] {
  const { wordSize, littleEndian } = ELF_ARCHITECTURES[architecture];
  const description = DESCRIPTIONS[architecture];
  return [architecture, { architecture, wordSize, littleEndian, wordAlignment: wordSize, ...description }];
}

export const ABIS = Object.fromEntries((Object.keys(DESCRIPTIONS) as ElfArchitecture[]).map(completed)) as Readonly<
  Record<ElfArchitecture, Abi>
>;

/** The smallest page of any machine. */
export const PAGE_SIZE = 4096;

/** Where the program's own block starts, from the thread pointer. It keeps its segment's alignment. */
export function programBlockOffset(abi: Abi, { address, memorySize, alignment }: Segment): number {
  const padding = (value: number): number => (alignment > 1 ? ((value % alignment) + alignment) % alignment : 0);
  if (!abi.blocksAbove) return -memorySize - padding(-address - memorySize);
  return abi.controlBlockSize + padding(address - abi.controlBlockSize) - abi.pointerBias;
}
