import type { Fields } from "../../elf/index.js";
import type { IntegerShape } from "./type.js";

export function integerOf(
  { bytes, encoding }: Fields,
  { signed = false, bits }: Partial<Pick<IntegerShape, "signed" | "bits">> = {},
): bigint {
  const append = (sum: bigint, byte: number): bigint => (sum << 8n) | BigInt(byte);
  const whole = encoding.littleEndian ? bytes.reduceRight(append, 0n) : bytes.reduce(append, 0n);
  if (!signed && !bits) return whole;
  return (signed ? BigInt.asIntN : BigInt.asUintN)(bits?.width ?? 8 * bytes.length, whole >> BigInt(bits?.shift ?? 0));
}

/** An integer as JSON can hold it: a number, or a decimal string beyond 2^53. */
export function exact(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value.toString();
}

/** JSON has no NaN or Infinity, so those are strings. A float gets the fewest digits that identify it. */
export function floatOf({ bytes, encoding: { littleEndian } }: Fields): number | string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const value = bytes.length === 8 ? view.getFloat64(0, littleEndian) : view.getFloat32(0, littleEndian);
  if (!Number.isFinite(value)) return String(value);
  for (let digits = 1; bytes.length === 4 && digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
