import { truncate } from "../../float80/arithmetic.js";
import { exp, irrational, log2OfE, log10Of2, log10OfE } from "../../float80/exponential.js";
import { fromInteger, ONE, type Real, zero } from "../../float80/real.js";
import { lazy, ln2, ln10, pi } from "../../float80/series.js";

/** The hardware's log10(2) and e round down to nearest, though the true values round up. */
function roundingDown(constant: () => Real): () => Real {
  return lazy(() => irrational(truncate(constant(), 64)));
}

const ROM: ReadonlyMap<number, () => Real> = new Map([
  [0x00, pi],
  [0x0b, roundingDown(log10Of2)],
  [0x0c, roundingDown(() => exp(ONE))],
  [0x0d, log2OfE],
  [0x0e, log10OfE],
  [0x30, ln2],
  [0x31, ln10],
  [0x32, () => ONE],
]);

/** From here on are ten, a hundred, and each further square up to 10^4096. */
const POWERS_OF_TEN = 0x33;
export const ROM_SIZE = 0x40;

/** What `fmovecr` reads, before rounding. Offsets that hold no documented constant give zero. */
export function romConstant(offset: number): Real {
  if (offset >= POWERS_OF_TEN && offset < ROM_SIZE) return fromInteger(10n ** (1n << BigInt(offset - POWERS_OF_TEN)));
  return ROM.get(offset)?.() ?? zero(false);
}
