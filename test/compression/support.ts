import { memoryStore, unpacked } from "../../src/compression/index.js";
import { toByteSource } from "../../src/elf/index.js";
import { execute } from "../support/commands.js";

export const pack = (command, input) => execute("sh", ["-c", command], { input }).bytes;

export function unpack(packed, more = {}) {
  const { source, warnings } = unpacked(toByteSource(packed), { createStore: memoryStore, ...more });
  const { buffer, byteOffset, length } = source.read(0, source.size);
  return { bytes: Buffer.from(buffer, byteOffset, length), warnings };
}

/** Bytes that do not compress, and are the same each time. */
export function noise(length, seed = 1) {
  let state = seed;
  return Buffer.alloc(length).map(() => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return state >>> 24;
  });
}

export function skippableFrame(length, kind = 0) {
  const frame = Buffer.alloc(8 + length, 0x5a);
  frame.writeUInt32LE(0x184d2a50 + kind);
  frame.writeUInt32LE(length, 4);
  return frame;
}
