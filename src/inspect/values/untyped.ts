import { exact, integerOf } from "../../debuginfo/types/scalars.js";
import type { Fields } from "../../elf/index.js";
import type { AddressContext } from "../../process/modules/address-space.js";
import type { VariableReport } from "../report/report.js";
import { decodeText, isPrintable, measureString, quoted, showBytes } from "./text.js";

export type Reading = Pick<
  VariableReport,
  "value" | "display" | "unsigned" | "text" | "label" | "pointsTo" | "contents" | "cut"
>;

/** From here on a number is more likely an address or a bit pattern, and is shown in hex first. */
const LARGE = 2n ** 22n;
/** Nothing is mapped below this, by default. */
const LOWEST_ADDRESS = 0x10000;
const MIN_GUESSED_STRING = 4;
const MAX_GUESSED_STRING = 4096;

/** Without a type nothing says what bytes mean, so each common reading is given, and the table shows them all. */
export function readUntyped(contents: Fields, addresses?: AddressContext, shownBytes?: number): Reading {
  const text = asText(contents, addresses);
  const size = contents.bytes.length;
  if (![1, 2, 4, 8].includes(size)) {
    return text
      ? { value: null, text, display: quoted(text) }
      : { value: null, display: showBytes(contents, shownBytes) };
  }
  const unsigned = integerOf(contents);
  const signed = BigInt.asIntN(8 * size, unsigned);
  const target =
    addresses && size === contents.encoding.wordSize ? guessTarget(contents.address(0), addresses) : undefined;

  const hex = `0x${unsigned.toString(16)}`;
  const isLarge = signed >= LARGE || signed <= -LARGE;
  const [first, ...others]: string[] = isLarge ? [hex, `${signed}`] : signed < 0n ? [`${signed}`, hex] : [`${signed}`];
  if (text) others.push(quoted(text));
  return {
    value: exact(signed),
    ...(signed < 0n && { unsigned: exact(unsigned) }),
    ...(text && { text }),
    ...(target?.pointsTo && { pointsTo: target.pointsTo }),
    display: first + (others.length ? ` (${others.join(", ")})` : "") + (target?.arrow ?? ""),
  };
}

/** The symbol or text that a number leads to if it is a pointer. `arrow` shows them, or is empty. */
export function guessTarget(address: number, addresses: AddressContext): { pointsTo?: string; arrow: string } {
  if (address < LOWEST_ADDRESS) return { arrow: "" };
  const [pointsTo, text] = [addresses.nameOf(address, false), stringAt(address, addresses)];
  const shown = [pointsTo && `<${pointsTo}>`, text && quoted(text)].filter(Boolean).join(" ");
  return { pointsTo, arrow: shown && ` -> ${shown}` };
}

/** Printable characters, and after them nothing but NULs. */
function asText(contents: Fields, addresses: AddressContext | undefined): string | undefined {
  const { bytes, encoding } = contents;
  const end = bytes.indexOf(0);
  // Small integers often pass for very short text, and so do the low bytes of an address.
  if (end < (bytes.length <= 8 ? 3 : 2) || bytes.subarray(end).some(Boolean)) return undefined;
  if (
    end < encoding.wordSize &&
    bytes.length >= encoding.wordSize &&
    addresses?.memory.fields(contents.address(0), 1)
  ) {
    return undefined;
  }
  const text = decodeText(contents.slice(0, end));
  return isPrintable(text) ? text : undefined;
}

function stringAt(address: number, addresses: AddressContext): string | undefined {
  const { memory } = addresses;
  const { length, ended } = measureString(memory, address, 1, MAX_GUESSED_STRING);
  const contents = ended && length >= MIN_GUESSED_STRING ? memory.fields(address, length) : undefined;
  const text = contents && decodeText(contents);
  if (!text || !isPrintable(text)) return undefined;
  const startsWithPointer = length < memory.abi.wordSize && memory.fields(memory.word(address) ?? 0, 1);
  return startsWithPointer ? undefined : text;
}
