import type { Fields } from "../../elf/index.js";
import { PAGE_SIZE } from "../../elf/index.js";
import type { Memory } from "../../process/memory.js";

const SHOWN_BYTES = 16;
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** UTF-8, UTF-16 or UTF-32, by the size of a code unit. What is not valid becomes U+FFFD. */
export function decodeText(contents: Fields, unitSize = 1): string {
  if (unitSize === 1) return utf8.decode(contents.bytes);
  let text = "";
  for (let at = 0; at + unitSize <= contents.bytes.length; at += unitSize) {
    const code = unitSize === 2 ? contents.u16(at) : contents.u32(at);
    text += code <= 0x10ffff ? String.fromCodePoint(code) : "\ufffd";
  }
  return text.replace(/\p{Cs}/gu, "\ufffd");
}

/** The offset of the first code unit that is zero, or -1. */
export function terminatorIn({ bytes }: Fields, unitSize: number): number {
  for (let at = bytes.indexOf(0); at >= 0; at = bytes.indexOf(0, at + 1)) {
    if (at % unitSize === 0 && !bytes.subarray(at, at + unitSize).some(Boolean)) return at;
  }
  return -1;
}

/** The bytes of a C string, at most `limit` of them. It has not `ended` if the limit or missing memory came first. */
export function measureString(
  memory: Memory,
  address: number,
  unitSize: number,
  limit: number,
): { length: number; ended: boolean } {
  let length = 0;
  while (length <= limit) {
    const rest = PAGE_SIZE - ((address + length) % PAGE_SIZE);
    const part = memory.fields(address + length, Math.ceil(rest / unitSize) * unitSize);
    if (!part) break;
    const end = terminatorIn(part, unitSize);
    if (end >= 0 && length + end <= limit) return { length: length + end, ended: true };
    length += part.bytes.length;
  }
  return { length: Math.min(length, limit), ended: false };
}

export function isPrintable(text: string): boolean {
  return text !== "" && !/[^\P{C}\t\n\r]|\ufffd/u.test(text);
}

export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** Bytes that mean nothing known. `size` is that of the whole, where `contents` is only its start. */
export function showBytes(contents: Fields, most: number = SHOWN_BYTES, size: number = contents.bytes.length): string {
  if (size > 1 && size === contents.bytes.length && !contents.bytes.some(Boolean)) return "<all zero>";
  const shown = contents.slice(0, Math.min(most, contents.bytes.length));
  return `<${shown.hex().replace(/..(?!$)/g, "$& ")}${size > shown.bytes.length ? " …" : ""}>`;
}
