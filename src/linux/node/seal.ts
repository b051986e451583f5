// Saved code is run unchecked, and damage to it would look like a fault of the guest's. So it is saved with a checksum.

import zlib from "node:zlib";

const SEAL_LENGTH = 16;
const GZIP_TRAILER_LENGTH = 8;

/** What goes before a file's contents, to show if they are damaged or another file's. */
export function sealFor(name: string, contents: readonly Uint8Array[]): Buffer {
  return Buffer.from(String(crc32([Buffer.from(name), ...contents])).padStart(SEAL_LENGTH));
}

/** Gives nothing unless the bytes are whole. */
export function unseal(name: string, bytes: Buffer<ArrayBuffer>): Buffer<ArrayBuffer> | undefined {
  const contents = bytes.subarray(SEAL_LENGTH);
  return sealFor(name, [contents]).equals(bytes.subarray(0, SEAL_LENGTH)) ? contents : undefined;
}

function crc32(parts: readonly Uint8Array[]): number {
  // An empty part would start the sum afresh.
  if (zlib.crc32) return parts.reduce((soFar, part) => (part.length > 0 ? zlib.crc32(part, soFar) : soFar), 0);
  // Before 20.15, Node computes one only for a gzip trailer.
  const stored = zlib.gzipSync(Buffer.concat(parts), { level: 0 });
  return stored.readUInt32LE(stored.length - GZIP_TRAILER_LENGTH);
}
