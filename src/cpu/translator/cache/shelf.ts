import { ENTRY_HINTS } from "../../layout.js";
import { hintIndex } from "../interpreter/tables.js";
import { type KeptRegion, sizeOfUnit, type Unit } from "./unit.js";

/** Of regions with the same entry, as when different libraries have been at one address. */
const MAX_VERSIONS = 4;

/** The compiled code of one program, for all the processes that run it. */
export class Shelf {
  /** A bit for each entry, which may also be another address's. */
  readonly hints = new Uint8Array(ENTRY_HINTS.size);
  /** Oldest first. */
  units: Unit[] = [];
  size = 0;
  /** Whether it has units that were not saved. */
  isChanged = false;
  private readonly byEntry = new Map<number, KeptRegion[]>();
  private readonly shortcuts = new Map<number, Unit>();
  private isRetired = false;

  /** `onGrowth` may empty it. */
  constructor(private readonly onGrowth: () => void) {}

  /** Newest first. They may have been made from other code than is there now. */
  regionsAt(address: number): readonly KeptRegion[] {
    return this.byEntry.get(address) ?? [];
  }

  shortcutFor(hostId: number): Unit | undefined {
    return this.shortcuts.get(hostId);
  }

  add(unit: Unit): void {
    if (this.isRetired) return;
    this.include(unit);
    this.isChanged = true;
    this.onGrowth();
  }

  /** From now on it holds nothing. */
  retire(): void {
    this.isRetired = true;
    this.replaceUnits([]);
  }

  replaceUnits(units: readonly Unit[]): void {
    this.units = [];
    this.size = 0;
    this.byEntry.clear();
    this.shortcuts.clear();
    this.hints.fill(0);
    for (const unit of units) this.include(unit);
  }

  private include(unit: Unit): void {
    const { byEntry, hints } = this;
    this.units.push(unit);
    this.size += sizeOfUnit(unit);
    if (unit.regions.length === 0) this.shortcuts.set(unit.hosts[0], unit);
    for (let index = 0; index < unit.regions.length; index++) {
      if (unit.superseded.includes(index)) continue;
      const versions = [{ unit, index }];
      const { entries } = unit.regions[index];
      for (let at = 0; at < entries.length; at++) {
        const older = byEntry.get(entries[at]);
        byEntry.set(entries[at], older ? versions.concat(older.slice(0, MAX_VERSIONS - 1)) : versions);
        const hint = hintIndex(entries[at]);
        hints[hint >> 3] |= 1 << (hint & 7);
      }
    }
  }
}
