import { ENTRY_HINTS } from "../base/layout.js";
import type { HostFunction } from "../ir/host-function.js";
import { type CachedRegion, type CodeUnit, footprintOf } from "./code-unit.js";
import { hintIndex } from "./hints.js";
import type { CachedInstruction } from "./instruction.js";

/** How many regions or instructions are cached for one address, where different libraries may have been loaded. */
const MAX_VERSIONS = 4;
const MAX_INSTRUCTIONS = 4096;
/** The bytes that the host holds for a cached instruction, besides its operations. */
const INSTRUCTION_OVERHEAD = 400;
/** Translating an instruction takes about as long as saving this many bytes of cached code. */
const WORTH_OF_AN_INSTRUCTION = 512 << 10;

export interface CacheContents {
  readonly units: readonly CodeUnit[];
  /** The instructions that have no template, as the slow path runs them. */
  readonly instructions: readonly CachedInstruction[];
}

export const NOTHING: CacheContents = { units: [], instructions: [] };

/** The translated code of one program, for all the processes that run it. */
export class ProgramCache implements CacheContents {
  /** A bit for each region entry, by `hintIndex`. Addresses can collide. */
  readonly hints = new Uint8Array(ENTRY_HINTS.size);
  /** Oldest first. */
  units: CodeUnit[] = [];
  instructions: CachedInstruction[] = [];
  /** About how many bytes the host holds for it. */
  size = 0;
  /** Whether it has gained enough to be worth saving again. */
  isChanged = false;
  private readonly byEntry = new Map<number, CachedRegion[]>();
  private readonly fastPaths = new Map<HostFunction, CodeUnit>();
  private readonly byPc = new Map<number, CachedInstruction[]>();
  private unsavedWorth = 0;
  private isRetired = false;

  /** `onGrowth` may empty it. */
  constructor(private readonly onGrowth: () => void) {}

  /** Newest first. They may have been made from other code than is there now. */
  regionsAt(address: number): readonly CachedRegion[] {
    return this.byEntry.get(address) ?? [];
  }

  /** Newest first. They too may have been made from other code. */
  instructionsAt(pc: number): readonly CachedInstruction[] {
    return this.byPc.get(pc) ?? [];
  }

  fastPathFor(host: HostFunction): CodeUnit | undefined {
    return this.fastPaths.get(host);
  }

  add(unit: CodeUnit): void {
    if (this.isRetired) return;
    this.include(unit);
    this.isChanged = true;
    this.onGrowth();
  }

  addInstruction(instruction: CachedInstruction): void {
    if (this.isRetired || this.instructions.length >= MAX_INSTRUCTIONS) return;
    this.includeInstruction(instruction);
    this.unsavedWorth += WORTH_OF_AN_INSTRUCTION;
    if (this.unsavedWorth >= this.size) {
      this.unsavedWorth = 0;
      this.isChanged = true;
    }
    this.onGrowth();
  }

  /** Keeps only the newest units. */
  shrinkTo(size: number): void {
    let room = size;
    const lastDropped = this.units.findLastIndex((unit) => {
      room -= footprintOf(unit);
      return room < 0;
    });
    this.replace({ units: this.units.slice(lastDropped + 1), instructions: [] });
  }

  /** From now on it holds nothing. */
  retire(): void {
    this.isRetired = true;
    this.replace(NOTHING);
  }

  replace({ units, instructions }: CacheContents): void {
    this.units = [];
    this.instructions = [];
    this.size = 0;
    this.byEntry.clear();
    this.byPc.clear();
    this.fastPaths.clear();
    this.hints.fill(0);
    for (const unit of units) this.include(unit);
    for (let at = 0; at < instructions.length; at++) this.includeInstruction(instructions[at]);
  }

  private includeInstruction(instruction: CachedInstruction): void {
    const older = this.byPc.get(instruction.pc);
    this.byPc.set(instruction.pc, older ? [instruction].concat(older.slice(0, MAX_VERSIONS - 1)) : [instruction]);
    this.instructions.push(instruction);
    this.size += instruction.bytes.length + INSTRUCTION_OVERHEAD;
  }

  private include(unit: CodeUnit): void {
    const { byEntry, hints } = this;
    this.units.push(unit);
    this.size += footprintOf(unit);
    if (unit.regions.length === 0) this.fastPaths.set(unit.hosts[0], unit);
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
