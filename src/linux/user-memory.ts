import { PAGE_SIZE } from "../cpu/layout.js";
import { type GuestMemory, READ } from "../cpu/memory.js";
import { ENAMETOOLONG, fail } from "./errno.js";

const PATH_MAX = 4096;
/** A byte that is not UTF-8 is kept in a string as this plus its value: a lone surrogate, which no text contains. */
const RAW_BYTE = 0xdc00;
const RAW_BYTES = /([\udc80-\udcff])/u;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** A copy of the C string at `address`, which with its NUL must fit in `max` bytes. */
export function readBytes(
  memory: GuestMemory,
  address: number,
  max: number,
  tooLong: number = ENAMETOOLONG,
): Uint8Array {
  for (let at = address; at < address + max; ) {
    const length = Math.min(PAGE_SIZE - (at % PAGE_SIZE), address + max - at);
    const end = memory.range(at, length, READ).indexOf(0);
    if (end >= 0) return memory.bytes.slice(address, at + end);
    at += length;
  }
  return fail(tooLong);
}

export function readString(memory: GuestMemory, address: number, max: number = PATH_MAX): string {
  return decodeBytes(readBytes(memory, address, max));
}

export function readWords(memory: GuestMemory, address: number, count: number): number[] {
  const words: number[] = [];
  for (let index = 0; index < count; index++) words.push(memory.read32(address + 4 * index));
  return words;
}

export function writeWords(memory: GuestMemory, address: number, words: readonly number[]): void {
  for (let index = 0; index < words.length; index++) memory.write32(address + 4 * index, words[index]);
}

export function packWords(words: readonly number[], littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (const [index, word] of words.entries()) view.setUint32(4 * index, word, littleEndian);
  return new Uint8Array(view.buffer);
}

export function unpackWords(bytes: Uint8Array, littleEndian: boolean): number[] {
  const view = viewOf(bytes);
  return Array.from({ length: bytes.length >> 2 }, (_, index) => view.getUint32(4 * index, littleEndian));
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Decodes UTF-8 so that `encodeText` gives back the same bytes, whatever they are. */
export function decodeBytes(bytes: Uint8Array): string {
  const whole = decodeStrictly(bytes);
  if (whole !== undefined) return whole;
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const length = Math.max(1, Math.clz32(~bytes[at] << 24));
    const character = decodeStrictly(bytes.subarray(at, at + length));
    text += character ?? String.fromCharCode(RAW_BYTE + bytes[at]);
    at += character === undefined ? 1 : length;
  }
  return text;
}

export function encodeText(text: string): Uint8Array {
  if (!RAW_BYTES.test(text)) return encoder.encode(text);
  const parts = text.split(RAW_BYTES);
  return Uint8Array.from(
    parts.flatMap((part, i) => (i % 2 ? part.charCodeAt(0) - RAW_BYTE : [...encoder.encode(part)])),
  );
}

/** The strings one after another, each followed by a NUL. */
export function joinStrings(strings: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(strings.reduce((size, string) => size + string.length + 1, 0));
  let at = 0;
  for (const string of strings) {
    joined.set(string, at);
    at += string.length + 1;
  }
  return joined;
}

export function hex(value: number): string {
  return `0x${(value >>> 0).toString(16)}`;
}

function decodeStrictly(bytes: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}
