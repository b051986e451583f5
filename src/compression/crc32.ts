import type { ByteSource } from "../elf/index.js";

const STEP = 2 ** 20;

/** The checksum by which .gnu_debuglink names a debug file. Node 20 and browsers have none built in. */
export function crc32(source: ByteSource): number {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    return remainder;
  });
  let crc = -1;
  for (let at = 0; at < source.size; at += STEP) {
    for (const byte of source.read(at, STEP)) crc = table[(crc ^ byte) & 0xff] ^ (crc >>> 8);
  }
  return ~crc >>> 0;
}
