import type { Member, Shape, ValueType } from "../values/type.js";
import { Attribute, type DebugInfo, type Entry, nameOf, numberOf } from "./entries.js";

const Tag = {
  array: 0x01,
  class: 0x02,
  enumeration: 0x04,
  member: 0x0d,
  pointer: 0x0f,
  reference: 0x10,
  structure: 0x13,
  function: 0x15,
  typedef: 0x16,
  union: 0x17,
  inheritance: 0x1c,
  base: 0x24,
  const: 0x26,
  volatile: 0x35,
  restrict: 0x37,
  rvalueReference: 0x42,
  atomic: 0x47,
} as const;

const Encoding = { boolean: 2, float: 4, signed: 5, signedChar: 6, unsigned: 7, unsignedChar: 8, utf: 0x10 } as const;

const MAX_DEPTH = 48;
const MAX_NAME_LENGTH = 256;
const UNKNOWN: ValueType = { kind: "opaque", name: "?", size: 0 };
const BOOLEANS = new Map([
  [0n, "false"],
  [1n, "true"],
]);

/** Turns DWARF's type entries into ValueTypes. What it cannot follow becomes opaque, and is shown as bytes. */
export class TypeReader {
  readonly #known = new Map<number, ValueType>();

  constructor(readonly info: DebugInfo) {}

  /** The type of a variable, member or other entry that has one. */
  typeOf(owner: Entry, depth = 0): ValueType {
    const offset = numberOf(owner, Attribute.type);
    if (offset === undefined || depth > MAX_DEPTH) return UNKNOWN;
    if (!this.#known.has(offset)) {
      this.#known.set(offset, UNKNOWN);
      const entry = this.info.follow(owner, Attribute.type);
      if (entry) this.#known.set(offset, this.#read(entry, depth + 1));
    }
    return this.#known.get(offset) ?? UNKNOWN;
  }

  #read(entry: Entry, depth: number): ValueType {
    const name = this.#spell(entry, depth).slice(0, MAX_NAME_LENGTH);
    const size = Math.max(0, numberOf(entry, Attribute.byteSize) ?? 0);
    switch (entry.tag) {
      case Tag.base:
        return { name, size, ...baseShape(numberOf(entry, Attribute.encoding), name, size) };
      case Tag.pointer:
      case Tag.reference:
      case Tag.rvalueReference:
        return { name, size: this.info.sections.info.encoding.wordSize, kind: "pointer" };
      case Tag.enumeration:
        return { name, size, ...this.#enumeration(entry, size, depth) };
      case Tag.structure:
      case Tag.class:
      case Tag.union: {
        const members = this.#members(entry, size, depth);
        return members.length ? { name, size, kind: "record", members } : { name, size, kind: "opaque" };
      }
      case Tag.array:
        return this.#array(entry, depth);
      case Tag.typedef:
      case Tag.const:
      case Tag.volatile:
      case Tag.restrict:
      case Tag.atomic:
        return { ...this.typeOf(entry, depth), name };
      default:
        return { name, size, kind: "opaque" };
    }
  }

  /** A short name: qualifiers and the parameters of functions are left out. */
  #spell(entry: Entry, depth: number): string {
    const name = nameOf(entry);
    if (name) return name;
    if (entry.tag === Tag.structure || entry.tag === Tag.class) return "struct";
    if (entry.tag === Tag.union) return "union";
    if (entry.tag === Tag.enumeration) return "enum";
    if (entry.tag === Tag.function) return "function";
    const inner = depth <= MAX_DEPTH ? this.info.follow(entry, Attribute.type) : undefined;
    const innerName = inner ? this.#spell(inner, depth + 1) : entry.attributes.has(Attribute.type) ? "?" : "void";
    if (entry.tag === Tag.pointer) return `${innerName}*`;
    if (entry.tag === Tag.reference || entry.tag === Tag.rvalueReference) return `${innerName}&`;
    return entry.tag === Tag.array ? `${innerName}[]` : innerName;
  }

  #enumeration(entry: Entry, size: number, depth: number): Shape {
    if (size < 1 || size > 8) return { kind: "opaque" };
    const underlying = this.typeOf(entry, depth);
    const signed = "signed" in underlying ? underlying.signed : true;
    const labels = new Map<bigint, string>();
    for (const enumerator of this.info.children(entry)) {
      const [value, name] = [numberOf(enumerator, Attribute.constant), nameOf(enumerator)];
      if (name && value !== undefined && Number.isSafeInteger(value) && !labels.has(BigInt(value))) {
        labels.set(BigInt(value), name);
      }
    }
    return { kind: "integer", signed, labels };
  }

  #array(entry: Entry, depth: number): ValueType {
    const counts = Array.from(this.info.children(entry), (range) => {
      return numberOf(range, Attribute.count) ?? (numberOf(range, Attribute.upperBound) ?? -1) + 1;
    });
    const innermost = this.typeOf(entry, depth);
    if (counts.length > MAX_DEPTH || counts.some((count) => count < 0 || count > 2 ** 32)) return UNKNOWN;
    const name = innermost.name + counts.map((count) => `[${count}]`).join("");
    return counts.reduceRight<ValueType>(
      (element, count) => ({ name, size: count * element.size, kind: "array", element, count }),
      innermost,
    );
  }

  /** Data members and base classes. Bit-fields are left out. */
  #members(entry: Entry, size: number, depth: number): Member[] {
    const members: Member[] = [];
    for (const child of this.info.children(entry)) {
      const isData = child.tag === Tag.member || child.tag === Tag.inheritance;
      if (!isData || child.attributes.has(Attribute.declaration) || child.attributes.has(Attribute.bitSize)) continue;
      const offset = child.attributes.has(Attribute.memberOffset) ? numberOf(child, Attribute.memberOffset) : 0;
      const type = this.typeOf(child, depth);
      if (offset === undefined || !(offset >= 0 && type.size > 0 && offset + type.size <= size)) continue;
      const name = nameOf(child) ?? (child.tag === Tag.inheritance ? type.name : `(anonymous ${members.length})`);
      members.push({ name, offset, type });
    }
    return members;
  }
}

function baseShape(encoding: number | undefined, name: string, size: number): Shape {
  if (size < 1 || size > 16) return { kind: "opaque" };
  const signed = encoding === Encoding.signed || encoding === Encoding.signedChar;
  if (name === "char" && size === 1) return { kind: "character", signed };
  if (encoding === Encoding.boolean) return { kind: "integer", signed, labels: BOOLEANS };
  if (encoding === Encoding.float) return { kind: size === 4 || size === 8 ? "float" : "opaque" };
  const unsigned = encoding === Encoding.unsigned || encoding === Encoding.unsignedChar || encoding === Encoding.utf;
  return signed || unsigned ? { kind: "integer", signed } : { kind: "opaque" };
}
