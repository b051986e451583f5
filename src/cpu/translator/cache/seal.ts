import { checksum } from "./checksum.js";

const CHECKSUM_LENGTH = 16;

/** The parts in a row, after a checksum of them. */
export function seal(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, CHECKSUM_LENGTH));
  let at = CHECKSUM_LENGTH;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  bytes.set(new TextEncoder().encode(checksum(bytes.subarray(CHECKSUM_LENGTH))));
  return bytes;
}

/** Gives nothing unless the bytes are whole. */
export function unseal(bytes: Uint8Array<ArrayBuffer> | undefined): Uint8Array<ArrayBuffer> | undefined {
  const contents = bytes?.subarray(CHECKSUM_LENGTH);
  const isWhole =
    bytes && contents && String.fromCharCode(...bytes.subarray(0, CHECKSUM_LENGTH)) === checksum(contents);
  return isWhole ? contents : undefined;
}
