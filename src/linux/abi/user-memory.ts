import { type GuestMemory, PAGE_SIZE, READ, WRITE } from "../../cpu/index.js";
import { ENAMETOOLONG, fail } from "./errno.js";

const PATH_MAX = 4096;
/** A byte that is not UTF-8 is kept in a string as this plus its value: a lone surrogate, which no text contains. */
const RAW_BYTE = 0xdc00;
const RAW_BYTES = /([\udc80-\udcff])/u;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** How an ABI's compiler lays out data. */
export interface DataModel {
  readonly littleEndian: boolean;
  /** The size of a long and of a pointer. */
  readonly wordSize: 4 | 8;
  /** An integer in a structure is aligned to its size, or to this if that is less. */
  readonly maxAlignment: 2 | 4 | 8;
}

/** Whose memory a system call reads and writes. Addresses may exceed 32 bits, so no bit operation suits them. */
export interface User {
  readonly memory: GuestMemory;
  readonly abi: DataModel;
}

/** An integer of 1, 2, 4 or 8 bytes. Beyond 2^53 it is rounded. */
export function getInteger(view: DataView, at: number, size: number, signed: boolean, littleEndian: boolean): number {
  if (size === 4) return signed ? view.getInt32(at, littleEndian) : view.getUint32(at, littleEndian);
  if (size === 2) return signed ? view.getInt16(at, littleEndian) : view.getUint16(at, littleEndian);
  if (size === 1) return signed ? view.getInt8(at) : view.getUint8(at);
  const high = getInteger(view, littleEndian ? at + 4 : at, 4, signed, littleEndian);
  return high * 2 ** 32 + view.getUint32(littleEndian ? at : at + 4, littleEndian);
}

/** Stores the low bytes of a value. The largest 64-bit integers, which numbers round up, are stored as they were read. */
export function setInteger(
  view: DataView,
  at: number,
  size: number,
  value: number | bigint,
  littleEndian: boolean,
): void {
  if (typeof value === "bigint") {
    if (size === 8) view.setBigUint64(at, value, littleEndian);
    else setInteger(view, at, size, Number(BigInt.asUintN(32, value)), littleEndian);
  } else if (size === 4) view.setUint32(at, value, littleEndian);
  else if (size === 2) view.setUint16(at, value, littleEndian);
  else if (size === 1) view.setUint8(at, value);
  else if (value >= 2 ** 64 || value === 2 ** 63)
    view.setBigUint64(at, 2n ** (value > 2 ** 63 ? 64n : 63n) - 1n, littleEndian);
  else {
    view.setUint32(littleEndian ? at : at + 4, value, littleEndian);
    view.setUint32(littleEndian ? at + 4 : at, Math.floor(value / 2 ** 32), littleEndian);
  }
}

export function readInteger(memory: GuestMemory, address: number, size: number, signed: boolean = false): number {
  return getInteger(memory.view, memory.locate(address, size, READ), size, signed, memory.littleEndian);
}

export function writeInteger(memory: GuestMemory, address: number, size: number, value: number | bigint): void {
  setInteger(memory.view, memory.locate(address, size, WRITE), size, value, memory.littleEndian);
}

/** An unsigned long or a pointer. */
export function readLong({ memory, abi }: User, address: number): number {
  return readInteger(memory, address, abi.wordSize);
}

export function writeLong({ memory, abi }: User, address: number, value: number | bigint): void {
  writeInteger(memory, address, abi.wordSize, value);
}

export function readLongs(user: User, address: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => readLong(user, address + index * user.abi.wordSize));
}

export function packLongs({ wordSize, littleEndian }: DataModel, values: readonly (number | bigint)[]): Uint8Array {
  const bytes = new Uint8Array(wordSize * values.length);
  const view = viewOf(bytes);
  for (const [index, value] of values.entries()) setInteger(view, wordSize * index, wordSize, value, littleEndian);
  return bytes;
}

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
    if (end >= 0) return memory.range(address, at + end - address, READ).slice();
    at += length;
  }
  return fail(tooLong);
}

export function readString(memory: GuestMemory, address: number, max: number = PATH_MAX): string {
  return decodeBytes(readBytes(memory, address, max));
}

/** Fills a field of `size` bytes, which ends in at least one NUL. */
export function writeText(memory: GuestMemory, address: number, size: number, text: string): void {
  memory
    .range(address, size, WRITE)
    .fill(0)
    .set(encodeText(text).subarray(0, size - 1));
}

/** These four deal in 32-bit words, whatever the ABI. */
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

export function concatenate(parts: readonly Uint8Array[], gap: number = 0): Uint8Array {
  const joined = new Uint8Array(parts.reduce((size, part) => size + part.length + gap, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length + gap;
  }
  return joined;
}

/** The strings one after another, each followed by a NUL. */
export function joinStrings(strings: readonly Uint8Array[]): Uint8Array {
  return concatenate(strings, 1);
}

/** A negative number is an address in the upper half of a 64-bit space. */
export function hex(value: number | bigint): string {
  return `0x${(value < 0 ? BigInt.asUintN(64, BigInt(value)) : value).toString(16)}`;
}

function decodeStrictly(bytes: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}
