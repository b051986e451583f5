/** What leaf 1 gives in EDX: FPU, TSC, CX8, CMOV, CLFSH, MMX, FXSR, SSE and SSE2. */
export const CPU_FEATURES = 0x07888111;

/** What it gives in ECX on a 64-bit CPU: SSE3, SSSE3, CX16, SSE4.1, SSE4.2 and POPCNT. */
const LEVEL_2_FEATURES = 0x00982201;
const FSGSBASE = 1;
/** LAHF in 64-bit code. */
const EXTENDED_ECX = 1;
/** SYSCALL, NX and LM. */
const EXTENDED_EDX = 0x20100800;

/**
 * glibc ignores the features of a vendor it does not know, and tunes by model. For family 6, model 0x37, which has
 * SSE4.2 and no AVX, it copies and compares with unaligned SSE2 moves, which suit translated code best.
 */
const VENDOR = "GenuineIntel";
const SIGNATURE = 0x00030673;

const EXTENDED = 0x80000000;
const FIRST_BRAND_LEAF = EXTENDED + 2;
const LAST_BRAND_LEAF = EXTENDED + 4;

/** One processor, whose cache lines are 8 times 8 bytes. */
const PROCESSOR_DETAILS = 0x00010800;
/** 32 KiB each of instruction and data cache, and 2 MiB at the second level. */
const CACHE_DESCRIPTORS = 0x7d2c3001;
const [DATA, INSTRUCTIONS, UNIFIED] = [1, 2, 3];
const LINE_SIZE = 64;
const WAYS = 8;
/** The same caches, as the subleaves of leaf 4. */
const CACHES = [cache(DATA, 1, 32), cache(INSTRUCTIONS, 1, 32), cache(UNIFIED, 2, 2048)];
/** The second level once more: its KiB, a code for 8 ways, and its line. */
const SECOND_LEVEL = (2048 << 16) | (6 << 12) | LINE_SIZE;
/** 48 bits of virtual address and 36 of physical. */
const ADDRESS_SIZES = 0x3024;

type LeafValues = readonly number[];

const NOTHING: LeafValues = [0, 0, 0, 0];

/** EAX, EBX, ECX and EDX for a leaf. A 32-bit CPU advertises nothing beyond SSE2. */
export function identify(leaf: number, subleaf: number, is64Bit: boolean): LeafValues {
  if (leaf === 0) return [is64Bit ? 7 : 2, textWord(VENDOR, 0), textWord(VENDOR, 2), textWord(VENDOR, 1)];
  if (leaf === 1) return [SIGNATURE, PROCESSOR_DETAILS, is64Bit ? LEVEL_2_FEATURES : 0, CPU_FEATURES];
  if (leaf === 2) return [CACHE_DESCRIPTORS, 0, 0, 0];
  if (leaf === EXTENDED) return [is64Bit ? EXTENDED + 8 : LAST_BRAND_LEAF, 0, 0, 0];
  if (leaf < FIRST_BRAND_LEAF || leaf > LAST_BRAND_LEAF) return is64Bit ? laterLeaf(leaf, subleaf) : NOTHING;
  const brand = is64Bit ? "threadarea x86-64-v2" : "threadarea i686 with SSE2";
  return [0, 1, 2, 3].map((index) => textWord(brand, 4 * (leaf - FIRST_BRAND_LEAF) + index));
}

function laterLeaf(leaf: number, subleaf: number): LeafValues {
  if (leaf === 4) return CACHES[subleaf] ?? NOTHING;
  if (leaf === 7 && subleaf === 0) return [0, FSGSBASE, 0, 0];
  if (leaf === EXTENDED + 1) return [0, 0, EXTENDED_ECX, EXTENDED_EDX];
  if (leaf === EXTENDED + 6) return [0, 0, SECOND_LEVEL, 0];
  return leaf === EXTENDED + 8 ? [ADDRESS_SIZES, 0, 0, 0] : NOTHING;
}

function cache(type: number, level: number, kibibytes: number): LeafValues {
  const initialisesItself = 0x100;
  const sets = (1024 * kibibytes) / WAYS / LINE_SIZE;
  return [type | (level << 5) | initialisesItself, ((WAYS - 1) << 22) | (LINE_SIZE - 1), sets - 1, 0];
}

function textWord(text: string, index: number): number {
  let word = 0;
  for (let byte = 0; byte < 4; byte++) word |= text.charCodeAt(4 * index + byte) << (8 * byte);
  return word;
}
