import type { BlockArena } from "../blocks/arena.js";
import type { CodePages } from "../blocks/code-pages.js";
import type { ModuleLoader } from "../cache/module-loader.js";
import type { Decoder } from "../ir/decoder.js";
import type { GuestMemory } from "../memory/guest-memory.js";
import type { HostCalls } from "../runtime/host-calls.js";
import type { Runtime } from "../runtime/runtime.js";
import { InterpretedBlocks } from "./interpreted-blocks.js";
import { Linker } from "./linker.js";
import { Profile } from "./profile.js";
import { Promoter } from "./promoter.js";
import type { RegionTable } from "./region-table.js";
import { Regions } from "./regions.js";

/** The parts of one address space's CPU that the compiler works with. */
export interface CompilerContext {
  readonly memory: GuestMemory;
  readonly decoder: Decoder;
  readonly arena: BlockArena;
  readonly pages: CodePages;
  readonly hostCalls: HostCalls;
  readonly runtime: Runtime;
  readonly table: RegionTable;
  readonly loader: ModuleLoader;
}

/** Gives hot blocks compiled code: from the code cache if it has any, or else new. It serves the thread mode that it was made in. */
export class Compiler {
  readonly blocks: InterpretedBlocks;
  private readonly linker: Linker;
  private readonly regions: Regions;
  private readonly promoter: Promoter;

  constructor(private readonly context: CompilerContext) {
    const { memory, decoder, arena, pages, hostCalls, runtime, table, loader } = context;
    this.blocks = new InterpretedBlocks(memory, decoder, arena, runtime);
    this.linker = new Linker(memory.wasm, hostCalls, runtime, table, this.blocks, loader);
    this.regions = new Regions(memory, this.linker, pages);
    this.promoter = new Promoter(memory, decoder, new Profile(this.blocks), this.regions, loader.programCache);
  }

  /** About how many bytes the host holds for it. */
  get size(): number {
    return this.linker.size + this.blocks.size;
  }

  /** Afterwards the block at the address is an entry of compiled code, or has heat to spend. Returns whether any code was discarded. */
  promote(address: number): boolean {
    const { discarded } = this.regions;
    if (!this.linker.attach(address) && !this.takeFromCache(address)) this.promoter.promote(address);
    return this.regions.discarded !== discarded;
  }

  /** Discards the regions, and keeps what the interpreter has decoded and counted. */
  startOver(): void {
    this.regions.discardAll();
    this.blocks.renewHints();
  }

  private takeFromCache(address: number): boolean {
    const { loader, decoder } = this.context;
    for (const cached of loader.programCache?.regionsAt(address) ?? []) {
      if (
        cached.unit.mode !== decoder.wholeMode ||
        cached.unit.superseded.includes(cached.index) ||
        !this.regions.fits(cached)
      )
        continue;
      this.regions.add(cached);
      return true;
    }
    return false;
  }
}
