import { catchElfError } from "../../elf/index.js";
import { declaredString } from "../types/std-string.js";
import { completed, type Member, type Shape, type ValueType, type Variant } from "../types/type.js";
import { Attribute, RECORD_TAGS, Tag } from "./constants.js";
import { type Entry, EntryMap } from "./entries.js";
import { placeMember } from "./members.js";
import type { NameIndex } from "./name-index.js";

const Encoding = { boolean: 2, float: 4, signed: 5, signedChar: 6, unsigned: 7, unsignedChar: 8, utf: 0x10 } as const;

const MAX_DEPTH = 96;
const MAX_NAME_LENGTH = 256;
const MAX_MEMBERS = 8192;
const UNKNOWN: ValueType = { kind: "opaque", name: "?", size: 0 };
const VOID: ValueType = { kind: "opaque", name: "void", size: 0 };
const BOOLEANS = new Map([
  [0n, "false"],
  [1n, "true"],
]);
const CODE_UNITS = /^(wchar_t|char(8|16|32)_t|(un)?signed char)$/;
/** Rust's references and boxes, which unlike its raw pointers always lead to a value. */
const RUST_REFERENCE = /^(&|alloc::boxed::Box<)/;

/** Turns DWARF's type entries into ValueTypes. What it cannot follow becomes opaque, and is shown as bytes. */
export class TypeReader {
  readonly #known = new EntryMap<ValueType>();

  constructor(
    readonly names: NameIndex,
    /** Told of damage that is found after a type was handed out. */
    readonly noteProblem: (error: Error) => void,
  ) {}

  /** The type of a variable, member or other entry that holds a value. */
  typeOf(owner: Entry, depth = 0): ValueType {
    return completed(this.#referredToBy(owner, depth));
  }

  #referredToBy(owner: Entry, depth: number): ValueType {
    if (!owner.has(Attribute.type)) return VOID;
    const entry = typeEntryOf(owner);
    return entry ? this.#at(entry, depth) : UNKNOWN;
  }

  #at(entry: Entry, depth: number): ValueType {
    const known = this.#known.get(entry);
    if (known || depth > MAX_DEPTH) return known ?? UNKNOWN;
    this.#known.set(entry, UNKNOWN);
    return this.#known.set(entry, this.#read(entry, depth + 1));
  }

  /** Pointers can reach every type in a program, so what lies behind one is read when it is needed. */
  #later(read: () => ValueType | undefined): () => ValueType | undefined {
    let result: [ValueType | undefined] | undefined;
    return () => {
      result ??= [catchElfError(read, (error) => void this.noteProblem(error))];
      return result[0];
    };
  }

  #read(entry: Entry, depth: number): ValueType {
    const name = spell(entry, depth).slice(0, MAX_NAME_LENGTH);
    const size = Math.max(0, entry.number(Attribute.byteSize) ?? 0);
    switch (entry.tag) {
      case Tag.base:
        return { name, size, ...baseShape(entry.number(Attribute.encoding), name, size) };
      case Tag.pointer:
      case Tag.reference:
      case Tag.rvalueReference: {
        const isReference = entry.tag !== Tag.pointer || RUST_REFERENCE.test(name);
        const read = this.#later(() => this.#referredToBy(entry, 0));
        const { wordSize } = entry.unit.header.section.encoding;
        return { name, size: wordSize, kind: "pointer", isReference, target: () => read() ?? UNKNOWN };
      }
      case Tag.enumeration:
        return { name, size, ...this.#enumeration(entry, size, depth) };
      case Tag.structure:
      case Tag.class:
      case Tag.union:
        if (entry.has(Attribute.declaration)) return this.#declared(entry, name);
        return { name, size, ...this.#record(entry, name, size, depth) };
      case Tag.array:
        return this.#array(entry, depth);
      case Tag.typedef:
      case Tag.const:
      case Tag.volatile:
      case Tag.restrict:
      case Tag.atomic: {
        const type = this.#referredToBy(entry, depth);
        return type.kind === "integer" && CODE_UNITS.test(name)
          ? { ...type, name, isCodeUnit: true }
          : { ...type, name };
      }
      default:
        return { name, size, kind: "opaque" };
    }
  }

  #declared(entry: Entry, name: string): ValueType {
    const definition = this.#later(() => {
      const found = this.names.definitionOf(entry);
      const { wordSize } = entry.unit.header.section.encoding;
      return found ? this.#at(found, 0) : declaredString(this.names.fullNameOf(entry), name, wordSize);
    });
    return { name, size: 0, kind: "declared", definition };
  }

  #enumeration(entry: Entry, size: number, depth: number): Shape {
    if (size < 1 || size > 8) return { kind: "opaque" };
    const underlying = this.typeOf(entry, depth);
    const signed = "signed" in underlying ? underlying.signed : true;
    const labels = new Map<bigint, string>();
    for (const enumerator of entry.children()) {
      const [value, name] = [enumerator.integer(Attribute.constant), shortName(enumerator)];
      if (name && value !== undefined && !labels.has(value)) labels.set(value, name);
    }
    return { kind: "integer", signed, labels };
  }

  #array(entry: Entry, depth: number): ValueType {
    const counts = Array.from(entry.children(), (range) => {
      return range.number(Attribute.count) ?? (range.number(Attribute.upperBound) ?? -1) + 1;
    });
    const innermost = this.typeOf(entry, depth);
    if (counts.length > MAX_DEPTH || counts.some((count) => count < 0 || count >= 2 ** 32)) return UNKNOWN;
    return counts.reduceRight<ValueType>((element, count, index) => {
      const bounds = counts.slice(index).map((bound) => `[${bound}]`);
      return { name: innermost.name + bounds.join(""), size: count * element.size, kind: "array", element, count };
    }, innermost);
  }

  #record(entry: Entry, tag: string, size: number, depth: number): Shape {
    const members: Member[] = [];
    const parameterEntries: Entry[] = [];
    let isPartial = false;
    let wholeMembers = 0;
    for (const child of entry.children()) {
      if (child.tag === Tag.variantPart) return this.#variants(child, tag, size, depth);
      if (child.tag === Tag.typeParameter) parameterEntries.push(child);
      const isBase = child.tag === Tag.inheritance;
      if ((!isBase && child.tag !== Tag.member) || child.has(Attribute.declaration)) continue;
      const type = this.typeOf(child, depth);
      const name = shortName(child) ?? (isBase ? type.name : `(anonymous ${wholeMembers})`);
      const isKnown = type.kind !== "declared" && type.name !== UNKNOWN.name && members.length < MAX_MEMBERS;
      const member = isKnown ? placeMember(child, name, type, size) : undefined;
      if (member) members.push({ ...member, isTransparent: !child.has(Attribute.name) });
      if (member && member.type.size > 0 && !child.has(Attribute.bitSize)) wholeMembers++;
      isPartial ||= !member;
    }
    const readers = parameterEntries.map((parameter) => this.#later(() => this.typeOf(parameter)));
    const parameters = (): ValueType[] => readers.map((read) => read() ?? UNKNOWN);
    const isEmpty = size <= 1 && !isPartial && members.every(({ type }) => type.kind === "record" && type.isEmpty);
    return { kind: "record", tag, members, isPartial, isEmpty, parameters };
  }

  #variants(part: Entry, tag: string, size: number, depth: number): Shape {
    const place = (entry: Entry | undefined): Member | undefined =>
      entry && placeMember(entry, shortName(entry) ?? "", this.typeOf(entry, depth), size);
    const variants: Variant[] = [];
    for (const variant of part.children()) {
      const [first] = variant.tag === Tag.variant ? variant.children() : [];
      const member = place(first);
      if (member && variants.length < MAX_MEMBERS)
        variants.push({ ...member, when: variant.integer(Attribute.discriminantValue) });
    }
    const discriminant = place(part.follow(Attribute.discriminant));
    if (discriminant && discriminant.type.kind !== "integer") return { kind: "opaque" };
    return { kind: "variants", tag, discriminant, variants };
  }
}

function shortName({ name }: Entry): string | undefined {
  return name?.slice(0, MAX_NAME_LENGTH);
}

/** With type units, a stub may stand in for the type. */
function typeEntryOf(owner: Entry): Entry | undefined {
  const entry = owner.follow(Attribute.type);
  return entry?.follow(Attribute.signature) ?? entry;
}

/** A short name: qualifiers and the parameters of functions are left out. */
function spell(entry: Entry, depth: number): string {
  const name = entry.name ?? (RECORD_TAGS.includes(entry.tag) && entry.follow(Attribute.specification)?.name);
  if (name) return name;
  if (entry.tag === Tag.structure || entry.tag === Tag.class) return "struct";
  if (entry.tag === Tag.union) return "union";
  if (entry.tag === Tag.enumeration) return "enum";
  if (entry.tag === Tag.functionType) return "function";
  const inner = depth <= MAX_DEPTH ? typeEntryOf(entry) : undefined;
  const innerName = inner ? spell(inner, depth + 1) : entry.has(Attribute.type) ? "?" : "void";
  if (entry.tag === Tag.pointer) return `${innerName}*`;
  if (entry.tag === Tag.reference || entry.tag === Tag.rvalueReference) return `${innerName}&`;
  return entry.tag === Tag.array ? `${innerName}[]` : innerName;
}

function baseShape(encoding: number | undefined, name: string, size: number): Shape {
  if (size < 1 || size > 16) return { kind: "opaque" };
  const signed = encoding === Encoding.signed || encoding === Encoding.signedChar;
  if (name === "char" && size === 1) return { kind: "character", signed };
  if (encoding === Encoding.boolean) return { kind: "integer", signed, labels: BOOLEANS };
  if (encoding === Encoding.float) return { kind: size === 4 || size === 8 ? "float" : "opaque" };
  const unsigned = encoding === Encoding.unsigned || encoding === Encoding.unsignedChar || encoding === Encoding.utf;
  const isCodeUnit = encoding === Encoding.utf || CODE_UNITS.test(name);
  return signed || unsigned ? { kind: "integer", signed, isCodeUnit } : { kind: "opaque" };
}
