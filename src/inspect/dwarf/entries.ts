import type { Fields } from "../../elf/index.js";
import { regionAt } from "../memory.js";
import { badDebugInformation, Cursor } from "./cursor.js";
import { type AttributeValue, IMPLICIT_CONSTANT, readForm, type UnitEncoding } from "./forms.js";
import type { DebugSections } from "./sections.js";

export const Attribute = {
  location: 0x02,
  name: 0x03,
  byteSize: 0x0b,
  bitSize: 0x0d,
  constant: 0x1c,
  upperBound: 0x2f,
  abstractOrigin: 0x31,
  count: 0x37,
  memberOffset: 0x38,
  declaration: 0x3c,
  encoding: 0x3e,
  specification: 0x47,
  type: 0x49,
  stringOffsetsBase: 0x72,
} as const;

/** Bounds the work on any file; a section of the largest size allowed needs about half of it. */
const MAX_ATTRIBUTES_READ = 2 ** 25;

interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: readonly { name: number; form: number; constant: number }[];
}

export interface Unit extends UnitEncoding {
  readonly end: number;
  readonly firstEntry: number;
  readonly abbreviationsAt: number;
  abbreviations?: ReadonlyMap<number, Abbreviation>;
}

/** One debugging information entry. */
export interface Entry {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: ReadonlyMap<number, AttributeValue>;
  /** The offset of its first child, or of whatever follows it. */
  readonly end: number;
}

export function numberOf(entry: Entry, attribute: number): number | undefined {
  const value = entry.attributes.get(attribute);
  return typeof value === "number" ? value : undefined;
}

export function blockOf(entry: Entry, attribute: number): Fields | undefined {
  const value = entry.attributes.get(attribute);
  return typeof value === "object" ? value : undefined;
}

export function nameOf(entry: Entry): string | undefined {
  const value = entry.attributes.get(Attribute.name);
  return typeof value === "function" ? value() : undefined;
}

/** The tree of entries in .debug_info, read only where it is asked for. */
export class DebugInfo {
  readonly units: Unit[] = [];
  #work = 0;

  constructor(readonly sections: DebugSections) {
    for (let start = 0; start < sections.info.bytes.length; start = this.units[this.units.length - 1].end) {
      this.#spend(64);
      this.units.push(readUnitHeader(sections, start));
    }
  }

  /** Every entry of a unit, in order. */
  *entries(unit: Unit): Generator<Entry> {
    for (let at = unit.firstEntry; at < unit.end; ) {
      const entry = this.#read(unit, at);
      if (entry.tag) yield entry;
      at = entry.end;
    }
  }

  *children(parent: Entry): Generator<Entry> {
    for (let at = parent.end, depth = Number(parent.hasChildren); depth > 0; ) {
      const entry = this.#entryAt(at);
      if (entry.tag && depth === 1) yield entry;
      depth += entry.tag ? Number(entry.hasChildren) : -1;
      at = entry.end;
    }
  }

  /** The entry that an attribute refers to. */
  follow(entry: Entry, attribute: number): Entry | undefined {
    const offset = numberOf(entry, attribute);
    return offset === undefined ? undefined : this.#entryAt(offset);
  }

  #entryAt(offset: number): Entry {
    const unit = regionAt(this.units, offset);
    if (!unit) throw badDebugInformation("a reference leads nowhere");
    return this.#read(unit, offset);
  }

  #read(unit: Unit, offset: number): Entry {
    if (!unit.abbreviations) {
      unit.abbreviations = this.#readAbbreviations(unit.abbreviationsAt);
      unit.stringOffsetsBase = numberOf(this.#read(unit, unit.firstEntry), Attribute.stringOffsetsBase) ?? 0;
    }
    const cursor = new Cursor(this.sections.info, offset);
    const code = cursor.leb128();
    const abbreviation = code === 0 ? { tag: 0, hasChildren: false, attributes: [] } : unit.abbreviations.get(code);
    if (!abbreviation) throw badDebugInformation("an entry has no abbreviation");
    this.#spend(1 + abbreviation.attributes.length);
    const attributes = new Map<number, AttributeValue>();
    for (const { name, form, constant } of abbreviation.attributes) {
      attributes.set(name, form === IMPLICIT_CONSTANT ? constant : readForm(form, cursor, unit));
    }
    return { tag: abbreviation.tag, hasChildren: abbreviation.hasChildren, attributes, end: cursor.at };
  }

  #readAbbreviations(offset: number): Map<number, Abbreviation> {
    const cursor = new Cursor(this.sections.abbreviations, offset);
    const table = new Map<number, Abbreviation>();
    for (let code = cursor.leb128(); code !== 0; code = cursor.leb128()) {
      const [tag, hasChildren] = [cursor.leb128(), cursor.u8() !== 0];
      const attributes = [];
      for (;;) {
        this.#spend(1);
        const [name, form] = [cursor.leb128(), cursor.leb128()];
        if (name === 0) break;
        attributes.push({ name, form, constant: form === IMPLICIT_CONSTANT ? cursor.leb128(true) : 0 });
      }
      table.set(code, { tag, hasChildren, attributes });
    }
    return table;
  }

  #spend(work: number): void {
    this.#work += work;
    if (this.#work > MAX_ATTRIBUTES_READ) throw badDebugInformation("there is too much of it");
  }
}

function readUnitHeader(sections: DebugSections, start: number): Unit {
  const cursor = new Cursor(sections.info, start);
  const shortLength = cursor.unsigned(4);
  const offsetSize = shortLength === 0xffffffff ? 8 : 4;
  const length = offsetSize === 8 ? cursor.unsigned(8) : shortLength;
  const end = cursor.at + length;
  const version = cursor.unsigned(2);
  if (version < 2 || version > 5) throw badDebugInformation(`it is DWARF version ${version}`);

  let addressSize: number;
  let abbreviationsAt: number;
  if (version < 5) [abbreviationsAt, addressSize] = [cursor.unsigned(offsetSize), cursor.u8()];
  else {
    const unitType = cursor.u8();
    [addressSize, abbreviationsAt] = [cursor.u8(), cursor.unsigned(offsetSize)];
    // Type units (2) carry a signature and an offset; skeletons of split units (4) an id.
    cursor.at += unitType === 2 ? 8 + offsetSize : unitType === 4 ? 8 : 0;
  }
  const firstEntry = cursor.at;
  return { start, end, firstEntry, version, offsetSize, addressSize, abbreviationsAt, sections, stringOffsetsBase: 0 };
}
