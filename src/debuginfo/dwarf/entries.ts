import type { Fields } from "../../elf/index.js";
import { integerOf } from "../types/scalars.js";
import { Attribute } from "./constants.js";
import { Cursor } from "./cursor.js";
import type { DwarfUnit } from "./debug-info.js";
import type { Form, Meaning } from "./forms.js";

export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly names: number[];
  readonly forms: Form[];
}

const END_OF_CHILDREN: Abbreviation = { tag: 0, hasChildren: false, names: [], forms: [] };

interface RawAttribute {
  readonly meaning: Meaning;
  readonly value: number;
  readonly start: number;
  readonly end: number;
}

/** One debugging information entry. Most are only passed over, so an attribute is decoded when it is asked for. */
export class Entry {
  readonly tag: number;
  readonly hasChildren: boolean;
  /** The offset of its first child, or of whatever follows it. */
  readonly end: number;
  readonly #abbreviation: Abbreviation;
  readonly #attributesAt: number;

  constructor(
    readonly unit: DwarfUnit,
    readonly offset: number,
  ) {
    const cursor = new Cursor(unit.header.section, offset);
    const code = cursor.leb128();
    const abbreviation = code === 0 ? END_OF_CHILDREN : unit.abbreviation(code);
    this.#abbreviation = abbreviation;
    this.#attributesAt = cursor.at;
    unit.info.spend(1 + abbreviation.forms.length);
    for (const form of abbreviation.forms) form[1](cursor, unit.header);
    this.tag = abbreviation.tag;
    this.hasChildren = abbreviation.hasChildren;
    this.end = cursor.at;
  }

  get name(): string | undefined {
    return this.string(Attribute.name);
  }

  has(attribute: number): boolean {
    return this.#abbreviation.names.includes(attribute);
  }

  number(attribute: number): number | undefined {
    const raw = this.#raw(attribute);
    return raw?.meaning === "fixed" || raw?.meaning === "varying" ? raw.value : undefined;
  }

  /** An integer attribute, exactly, however large it is. */
  integer(attribute: number): bigint | undefined {
    const raw = this.#raw(attribute);
    if (raw?.meaning === "block") return raw.value <= 16 ? integerOf(this.#bytes(raw)) : undefined;
    if (raw?.meaning === "fixed") return integerOf(this.#bytes(raw));
    if (raw?.meaning !== "varying") return undefined;
    const { bytes } = this.#bytes(raw);
    if (bytes.length < 8) return BigInt(raw.value);
    const digits = bytes.reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
    const isNegative = raw.value <= 0 && digits > 0n;
    return isNegative ? BigInt.asIntN(7 * bytes.length, digits) : digits;
  }

  block(attribute: number): Fields | undefined {
    const raw = this.#raw(attribute);
    return raw?.meaning === "block" ? this.#bytes(raw) : undefined;
  }

  string(attribute: number): string | undefined {
    const raw = this.#raw(attribute);
    const { header, info } = this.unit;
    switch (raw?.meaning) {
      case "inlineString":
        return header.section.string(raw.value);
      case "string":
        return info.sections.get("str").string(raw.value);
      case "lineString":
        return info.sections.get("line_str").string(raw.value);
      case "sharedString":
        return info.shared?.sections.get("str").string(raw.value);
      case "stringIndex":
        return info.sections.get("str").string(this.unit.stringOffset(raw.value));
      default:
        return undefined;
    }
  }

  /** The entry that an attribute refers to, unless it lies in a shared file that was not found. */
  follow(attribute: number): Entry | undefined {
    const raw = this.#raw(attribute);
    const { unit } = this;
    switch (raw?.meaning) {
      case "unitReference":
        return new Entry(unit, unit.start + raw.value);
      case "fileReference":
        return unit.info.entryAt(raw.value);
      case "sharedReference":
        return unit.info.shared?.entryAt(raw.value);
      case "signature":
        return unit.info.typeBySignature(integerOf(this.#bytes(raw)));
      default:
        return undefined;
    }
  }

  *children(): Generator<Entry> {
    for (let at = this.end, depth = Number(this.hasChildren); depth > 0; ) {
      const entry = new Entry(this.unit, at);
      if (entry.tag && depth === 1) yield entry;
      depth += entry.tag ? Number(entry.hasChildren) : -1;
      at = entry.end;
    }
  }

  #raw(attribute: number): RawAttribute | undefined {
    const { names, forms } = this.#abbreviation;
    const index = names.indexOf(attribute);
    if (index < 0) return undefined;
    const { header } = this.unit;
    const cursor = new Cursor(header.section, this.#attributesAt);
    for (let earlier = 0; earlier < index; earlier++) forms[earlier][1](cursor, header);
    const [[meaning, read], start] = [forms[index], cursor.at];
    const value = read(cursor, header);
    return { meaning, value, start: meaning === "block" ? cursor.at - value : start, end: cursor.at };
  }

  #bytes({ start, end }: RawAttribute): Fields {
    return this.unit.header.section.slice(start, end - start);
  }
}

/** A map keyed by an entry's unit and offset, since two Entry objects may stand for the same entry. */
export class EntryMap<T> {
  readonly #byUnit = new Map<DwarfUnit, Map<number, T>>();

  get({ unit, offset }: Entry): T | undefined {
    return this.#byUnit.get(unit)?.get(offset);
  }

  set({ unit, offset }: Entry, value: T): T {
    this.#byUnit.set(unit, (this.#byUnit.get(unit) ?? new Map<number, T>()).set(offset, value));
    return value;
  }
}
