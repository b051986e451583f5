import { checksum } from "../../cpu/index.js";
import { nativeHalfOf } from "./internals.js";

const SEAL_LENGTH = 16;

/** What goes before a file's contents, to show if they are damaged or another file's. */
export function sealFor(name: string, contents: readonly Uint8Array[]): Buffer {
  const parts = [Buffer.from(name), ...contents];
  const crc32 = nativeHalfOf("zlib")?.crc32;
  if (!crc32) return Buffer.from(checksum(Buffer.concat(parts)));
  // An empty part would start it afresh.
  const sum = parts.reduce((soFar, part) => (part.length > 0 ? crc32(part, soFar) : soFar), 0);
  return Buffer.from(String(sum).padStart(SEAL_LENGTH));
}

/** Gives nothing unless the bytes are whole. */
export function unseal(name: string, bytes: Buffer<ArrayBuffer>): Uint8Array<ArrayBuffer> | undefined {
  const contents = bytes.subarray(SEAL_LENGTH);
  return sealFor(name, [contents]).equals(bytes.subarray(0, SEAL_LENGTH)) ? contents : undefined;
}
