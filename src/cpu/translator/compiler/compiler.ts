import type { GuestMemory } from "../../memory/guest-memory.js";
import type { Library } from "../cache/library.js";
import type { CodePages } from "../code-pages.js";
import type { Decoder } from "../decode.js";
import type { HostCalls } from "../host-calls.js";
import type { Records } from "../interpreter/records.js";
import type { Runtime } from "../runtime.js";
import { BlockCache } from "./block-cache.js";
import { Linker } from "./linker.js";
import { Profile } from "./profile.js";
import { Promoter } from "./promoter.js";
import type { RegionTable } from "./region-table.js";
import { Regions } from "./regions.js";

/** The parts of one address space's CPU that the compiler works with. */
export interface Workplace {
  readonly memory: GuestMemory;
  readonly decoder: Decoder;
  readonly records: Records;
  readonly pages: CodePages;
  readonly hostCalls: HostCalls;
  readonly runtime: Runtime;
  readonly table: RegionTable;
  readonly library: Library;
}

/** Gives hot blocks compiled code: from the shelf if it has any, or else new. It serves the thread mode that it was made in. */
export class Compiler {
  readonly blocks: BlockCache;
  private readonly linker: Linker;
  private readonly regions: Regions;
  private readonly promoter: Promoter;

  constructor(private readonly workplace: Workplace) {
    const { memory, decoder, records, pages, hostCalls, runtime, table, library } = workplace;
    this.blocks = new BlockCache(memory, decoder, records, runtime);
    this.linker = new Linker(memory.wasm, hostCalls, runtime, table, this.blocks, library);
    this.regions = new Regions(memory, this.linker, pages);
    this.promoter = new Promoter(memory, decoder, new Profile(this.blocks), this.regions, library.shelf);
  }

  /** About how many bytes the host holds for it. */
  get size(): number {
    return this.linker.size + this.blocks.size;
  }

  /** Afterwards the block at the address is an entry of compiled code, or has heat to spend. Returns whether any code was discarded. */
  promote(address: number): boolean {
    const { discarded } = this.regions;
    if (!this.linker.attach(address) && !this.takeFromShelf(address)) this.promoter.promote(address);
    return this.regions.discarded !== discarded;
  }

  /** Discards the regions, and keeps what the interpreter has decoded and counted. */
  startOver(): void {
    this.regions.discardAll();
    this.blocks.renewHints();
  }

  private takeFromShelf(address: number): boolean {
    const { library, decoder } = this.workplace;
    for (const kept of library.shelf?.regionsAt(address) ?? []) {
      if (kept.unit.mode !== decoder.wholeMode || kept.unit.superseded.includes(kept.index) || !this.regions.fits(kept))
        continue;
      this.regions.add(kept);
      return true;
    }
    return false;
  }
}
