import type { Random } from "../support/random.js";

const BIAS = 0x3fff;
const INTEGER_BIT = 1n << 63n;

/** The fields of the exponent at which formats and integers end. */
const BORDERS = [-1075, -1022, -150, -126, -64, -1, 7, 15, 31, 59, 63, 127, 1023].map((power) => BIAS + power);

/** Significands with long runs of equal bits, which is where carries, ties and cancellation happen. */
function significand(random: Random): bigint {
  const cut = BigInt(random.pick([random.below(64), 11, 40, 32]));
  const head = random.pick([random.bits(64), random.bits(64), 0n, -1n]);
  const tail = random.pick([random.bits(64), 0n, 0n, -1n, 1n, (1n << cut) >> 1n]);
  return BigInt.asUintN(64, ((head >> cut) << cut) | BigInt.asUintN(Number(cut), tail)) | INTEGER_BIT;
}

/** Eighty bits of any class. With `near`, often close to that number in size or value. */
export function extended(random: Random, near?: bigint): bigint {
  const join = (field: number, bits: bigint) =>
    (random.bits(1) << 79n) | (BigInt(field & 0x7fff) << 64n) | BigInt.asUintN(64, bits);
  const around = (field: number, spread: number) => field - spread + random.below(2 * spread + 1);
  const kind = random.below(near === undefined ? 20 : 28);
  if (kind < 9) return join(around(BIAS, 4), significand(random));
  if (kind < 13) return join(around(random.pick(BORDERS), 1), significand(random));
  if (kind === 13) return join(random.below(0x8000), significand(random));
  if (kind === 14) return join(random.pick([1, 2, 60, 0x7ffd, 0x7ffe]), significand(random));
  if (kind === 15) return join(0, significand(random) >> BigInt(random.below(64)));
  if (kind === 16) return join(0, 0n);
  if (kind === 17) return join(0x7fff, random.pick([INTEGER_BIT, INTEGER_BIT, significand(random)]));
  if (kind === 18) return join(random.pick([BIAS, 0x7fff, 0]), random.pick([0n, significand(random) >> 1n]));
  if (kind === 19) return join(BIAS + 3, BigInt(8 + random.below(8)) << 60n);
  const field = Number(near >> 64n);
  if (kind < 23) return join(around(field, 1), near + BigInt(around(0, 1)));
  return join(around(field + random.pick([0, 24, 53, 64, -24, -53, -64]), 2), significand(random));
}
