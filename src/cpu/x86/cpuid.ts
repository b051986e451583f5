/** What leaf 1 gives in EDX: FPU, TSC, CX8, CMOV, CLFSH, MMX, FXSR, SSE and SSE2. */
export const CPU_FEATURES = 0x07888111;

/**
 * glibc ignores the features of a vendor it does not know, and tunes by model. For family 6, model 0x37 it copies with
 * unaligned SSE2 moves, which suit translated code better than `rep movs`.
 */
const VENDOR = "GenuineIntel";
const SIGNATURE = 0x00030673;
const BRAND = "threadarea i686 with SSE2";

const LAST_BASIC_LEAF = 2;
const EXTENDED = 0x80000000;
const FIRST_BRAND_LEAF = EXTENDED + 2;
const LAST_BRAND_LEAF = EXTENDED + 4;

/** One processor, whose cache lines are 8 times 8 bytes. */
const PROCESSOR_DETAILS = 0x00010800;
/** 32 KiB each of instruction and data cache, and 2 MiB at the second level. */
const CACHE_DESCRIPTORS = 0x7d2c3001;

/** EAX, EBX, ECX and EDX for a leaf. */
export function identify(leaf: number): number[] {
  if (leaf === 0) return [LAST_BASIC_LEAF, textWord(VENDOR, 0), textWord(VENDOR, 2), textWord(VENDOR, 1)];
  if (leaf === 1) return [SIGNATURE, PROCESSOR_DETAILS, 0, CPU_FEATURES];
  if (leaf === 2) return [CACHE_DESCRIPTORS, 0, 0, 0];
  if (leaf === EXTENDED) return [LAST_BRAND_LEAF, 0, 0, 0];
  if (leaf < FIRST_BRAND_LEAF || leaf > LAST_BRAND_LEAF) return [0, 0, 0, 0];
  return [0, 1, 2, 3].map((index) => textWord(BRAND, 4 * (leaf - FIRST_BRAND_LEAF) + index));
}

function textWord(text: string, index: number): number {
  let word = 0;
  for (let byte = 0; byte < 4; byte++) word |= text.charCodeAt(4 * index + byte) << (8 * byte);
  return word;
}
