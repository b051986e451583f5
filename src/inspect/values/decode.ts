import type { Fields } from "../../elf/index.js";
import type { Value, VariableReport } from "../report.js";
import type { ValueType } from "./type.js";

export type Reading = Pick<VariableReport, "value" | "display" | "unsigned" | "text" | "label">;

/** From here on a number is more likely an address or a bit pattern, and is shown in hex first. */
const LARGE = 2n ** 22n;
const SHOWN_BYTES = 16;
const SHOWN_CHARACTERS = 72;
/** How many parts of one value are decoded. Unions of unions could otherwise multiply without end. */
const MAX_PARTS = 4096;

/** Without a type nothing says what bytes mean, so each common reading is given, and the table shows them all. */
export function readUntyped(contents: Fields): Reading {
  const text = asText(contents.bytes);
  const size = contents.bytes.length;
  if (![1, 2, 4, 8].includes(size)) {
    return text ? { value: null, text, display: quoted(text) } : { value: null, display: showBytes(contents) };
  }
  const [signed, unsigned] = [integer(contents, true), integer(contents, false)];
  const hex = `0x${unsigned.toString(16)}`;
  const isLarge = signed >= LARGE || signed <= -LARGE;
  const [first, ...others]: string[] = isLarge ? [hex, `${signed}`] : signed < 0n ? [`${signed}`, hex] : [`${signed}`];
  if (text) others.push(quoted(text));
  return {
    value: exact(signed),
    ...(signed < 0n && { unsigned: exact(unsigned) }),
    ...(text && { text }),
    display: others.length ? `${first} (${others.join(", ")})` : first,
  };
}

export function readTyped(contents: Fields, type: ValueType): Reading {
  const reading = decode(contents, type, { parts: MAX_PARTS });
  return { ...reading, display: shortened(reading.display) };
}

function decode(contents: Fields, type: ValueType, budget: { parts: number }): Reading {
  const part = (offset: number, of: ValueType): Reading => decode(contents.slice(offset, of.size), of, budget);
  const fits = (parts: number): boolean => {
    budget.parts -= parts;
    return budget.parts >= 0;
  };
  switch (type.kind) {
    case "integer": {
      const value = integer(contents, type.signed);
      const label = type.labels?.get(value);
      return label ? { value: exact(value), label, display: `${value} (${label})` } : plain(exact(value));
    }
    case "character": {
      const value = Number(integer(contents, type.signed));
      return value >= 0x20 && value < 0x7f
        ? { value, display: `${value} '${String.fromCharCode(value)}'` }
        : plain(value);
    }
    case "pointer": {
      const address = integer(contents, false);
      return { value: exact(address), display: `0x${address.toString(16)}` };
    }
    case "float":
      return plain(float(contents));
    case "array": {
      const { element, count } = type;
      const text = element.kind === "character" ? contents.string(0, type.size) : undefined;
      if (text !== undefined && !text.includes("\ufffd")) return { value: text, display: quoted(text) };
      if (!fits(count)) break;
      const items = Array.from({ length: count }, (_, index) => part(index * element.size, element));
      return { value: items.map(({ value }) => value), display: `[${items.map(({ display }) => display).join(", ")}]` };
    }
    case "record": {
      if (!fits(type.members.length)) break;
      const members = type.members.map((member) => ({ name: member.name, ...part(member.offset, member.type) }));
      return {
        value: Object.fromEntries(members.map(({ name, value }) => [name, value])),
        display: `{${members.map(({ name, display }) => `${name}: ${display}`).join(", ")}}`,
      };
    }
  }
  return { value: null, display: showBytes(contents) };
}

function plain(value: Value): Reading {
  return { value, display: String(value) };
}

function integer({ bytes, encoding }: Fields, signed: boolean): bigint {
  const highFirst = encoding.littleEndian ? [...bytes].reverse() : [...bytes];
  const value = highFirst.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  return signed ? BigInt.asIntN(8 * bytes.length, value) : value;
}

function exact(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value.toString();
}

/** JSON has no NaN or Infinity, so those are strings. A float gets the fewest digits that identify it. */
function float({ bytes, encoding: { littleEndian } }: Fields): number | string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const value = bytes.length === 8 ? view.getFloat64(0, littleEndian) : view.getFloat32(0, littleEndian);
  if (!Number.isFinite(value)) return String(value);
  for (let digits = 1; bytes.length === 4 && digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** Two or more printable characters, ended by a NUL. */
function asText(bytes: Uint8Array): string | undefined {
  const end = bytes.indexOf(0);
  // Small integers and addresses often pass for short text, unless the rest must be zero.
  if (end < 2 || (bytes.length <= 8 && (end < 3 || bytes.subarray(end).some(Boolean)))) return undefined;
  const text = new TextDecoder().decode(bytes.subarray(0, end));
  return /^(?:[\t\n]|[^\p{C}\ufffd])+$/u.test(text) ? text : undefined;
}

function quoted(text: string): string {
  return shortened(`"${text.replace(/["\\]/g, "\\$&")}"`);
}

function shortened(text: string): string {
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}

export function showBytes(contents: Fields, size: number = contents.bytes.length): string {
  if (size > 1 && size === contents.bytes.length && !contents.bytes.some(Boolean)) return "<all zero>";
  const shown = contents.slice(0, Math.min(SHOWN_BYTES, contents.bytes.length)).hex();
  return `<${shown.replace(/..(?!$)/g, "$& ")}${size > SHOWN_BYTES ? " …" : ""}>`;
}
