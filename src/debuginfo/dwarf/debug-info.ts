import type { Fields } from "../../elf/index.js";
import { regionAt } from "../../elf/index.js";
import { Attribute } from "./constants.js";
import { badDebugInformation, Cursor } from "./cursor.js";
import { type Abbreviation, Entry } from "./entries.js";
import { readForm } from "./forms.js";
import type { DebugSections } from "./sections.js";
import { type Contribution, readPackageIndex, readUnitHeader, type UnitHeader } from "./units.js";

/** Bounds the attributes read from any file. One pass over a real file reads about one for every two bytes. */
const BASE_WORK = 2 ** 22;
const WORK_PER_BYTE = 4;
const WORK_PER_UNIT = 32;
const WORK_PER_ABBREVIATED_ATTRIBUTE = 4;

/** The units of one file. They are read only where they are asked for. */
export class DebugInfo {
  readonly units: readonly DwarfUnit[];
  /** The file into which dwz moved what several programs share. */
  shared?: DebugInfo;
  readonly #infoUnits: readonly DwarfUnit[];
  readonly #typeUnits = new Map<bigint, DwarfUnit>();
  readonly #abbreviations = new Map<number, Map<number, Abbreviation>>();
  #workLeft = BASE_WORK;

  constructor(
    readonly sections: DebugSections,
    /** It is a .dwo or a .dwp file. */
    readonly isSplit = false,
  ) {
    const index = ["cu_index", "tu_index"].flatMap((name) => [...readPackageIndex(sections.get(name))]);
    const readAll = (name: string, isTypes: boolean): DwarfUnit[][] => {
      const parts = new Map(index.filter((row) => row.inTypesSection === isTypes).map((row) => [row.start, row]));
      return sections.all(name).map((section) => this.#readUnits(section, isTypes, parts));
    };
    const inInfo = readAll("info", false);
    this.#infoUnits = inInfo.at(-1) ?? [];
    this.units = [...inInfo, ...readAll("types", true)].flat();
    for (const unit of this.units) {
      if (unit.header.id !== undefined && unit.header.typeAt) this.#typeUnits.set(unit.header.id, unit);
    }
  }

  /** The entry at an offset in .debug_info. */
  entryAt(offset: number): Entry {
    const unit = regionAt(this.#infoUnits, offset);
    if (!unit) throw badDebugInformation("a reference leads nowhere");
    return new Entry(unit, offset);
  }

  typeBySignature(signature: bigint): Entry {
    const unit = this.#typeUnits.get(signature);
    if (!unit?.header.typeAt) throw badDebugInformation("a type unit is missing");
    return new Entry(unit, unit.header.typeAt);
  }

  abbreviationsAt(offset: number): ReadonlyMap<number, Abbreviation> {
    const table = this.#abbreviations.get(offset) ?? this.#readAbbreviations(offset);
    this.#abbreviations.set(offset, table);
    return table;
  }

  spend(work: number): void {
    this.#workLeft -= work;
    if (this.#workLeft < 0) throw badDebugInformation("there is too much of it");
  }

  #readUnits(section: Fields, isTypes: boolean, parts: ReadonlyMap<number, Contribution>): DwarfUnit[] {
    this.#workLeft += WORK_PER_BYTE * section.bytes.length;
    const units: DwarfUnit[] = [];
    for (let start = 0; start < section.bytes.length; start = units[units.length - 1].end) {
      this.spend(WORK_PER_UNIT);
      units.push(new DwarfUnit(this, readUnitHeader(section, start, isTypes), parts.get(start)));
    }
    return units;
  }

  #readAbbreviations(offset: number): Map<number, Abbreviation> {
    const cursor = new Cursor(this.sections.get("abbrev"), offset);
    const table = new Map<number, Abbreviation>();
    for (let code = cursor.leb128(); code !== 0; code = cursor.leb128()) {
      const abbreviation: Abbreviation = { tag: cursor.leb128(), hasChildren: cursor.u8() !== 0, names: [], forms: [] };
      for (;;) {
        this.spend(WORK_PER_ABBREVIATED_ATTRIBUTE);
        const name = cursor.leb128();
        if (name === 0) break;
        abbreviation.names.push(name);
        abbreviation.forms.push(readForm(cursor));
      }
      cursor.leb128();
      table.set(code, abbreviation);
    }
    return table;
  }
}

/** A DWARF compilation unit, which describes one source file, or a type unit, which describes one type. */
export class DwarfUnit {
  readonly start: number;
  readonly end: number;
  /** For a split unit, its skeleton unit's part of .debug_addr. */
  addresses?: Fields;
  #abbreviations?: ReadonlyMap<number, Abbreviation>;
  #stringOffsetsBase?: number;

  constructor(
    readonly info: DebugInfo,
    readonly header: UnitHeader,
    readonly contribution: Contribution = { abbreviations: 0, stringOffsets: 0 },
  ) {
    [this.start, this.end] = [header.start, header.end];
  }

  get root(): Entry {
    return new Entry(this, this.header.firstEntry);
  }

  get splitId(): bigint | undefined {
    return this.header.typeAt ? undefined : (this.header.id ?? this.root.integer(Attribute.gnuSplitId));
  }

  /** Every entry in order, with the empty ones that end a list of children. */
  *entries(): Generator<Entry> {
    for (let at = this.header.firstEntry; at < this.end; ) {
      const entry = new Entry(this, at);
      yield entry;
      at = entry.end;
    }
  }

  abbreviation(code: number): Abbreviation {
    this.#abbreviations ??= this.info.abbreviationsAt(this.contribution.abbreviations + this.header.abbreviationsAt);
    const abbreviation = this.#abbreviations.get(code);
    if (!abbreviation) throw badDebugInformation("an entry has no abbreviation");
    return abbreviation;
  }

  /** Where the string with this index is in .debug_str. */
  stringOffset(index: number): number {
    const { version, offsetSize } = this.header;
    this.#stringOffsetsBase ??= this.info.isSplit
      ? this.contribution.stringOffsets + (version < 5 ? 0 : 2 * offsetSize)
      : (this.root.number(Attribute.stringOffsetsBase) ?? 0);
    const offsets = this.info.sections.get("str_offsets");
    return new Cursor(offsets, this.#stringOffsetsBase + index * offsetSize).unsigned(offsetSize);
  }
}
