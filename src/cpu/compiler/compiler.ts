// The compiler's entry point. Hot code goes through these files in turn:
//
// tier-up.ts picks the blocks, and region-builder.ts makes a graph of them. loops.ts, liveness.ts and locals-plan.ts
// analyse the graph. lowering.ts turns each block into steps, and emitter.ts writes them as WebAssembly. batch.ts
// gathers the functions into a module, and linker.ts puts that to use.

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
import type { RegionTable } from "./region-table.js";
import { Regions } from "./regions.js";
import { TierUpPolicy } from "./tier-up.js";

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

/** Gives hot blocks compiled code, from the code cache if possible. Each thread mode has a compiler of its own. */
export class Compiler {
  readonly blocks: InterpretedBlocks;
  private readonly linker: Linker;
  private readonly regions: Regions;
  private readonly policy: TierUpPolicy;

  constructor(private readonly context: CompilerContext) {
    const { memory, decoder, arena, pages, hostCalls, runtime, table, loader } = context;
    this.blocks = new InterpretedBlocks(memory, decoder, arena, runtime);
    this.linker = new Linker(memory.wasm, hostCalls, runtime, table, this.blocks, loader);
    this.regions = new Regions(memory, this.linker, pages);
    this.policy = new TierUpPolicy(memory, decoder, new Profile(this.blocks), this.regions, loader.programCache);
  }

  /** About how many bytes the host holds for it. */
  get size(): number {
    return this.linker.size + this.blocks.size;
  }

  /**
   * Afterwards the block at the address either has compiled code or has a new countdown. Returns whether any code was
   * discarded.
   */
  tierUp(address: number): boolean {
    const { discarded } = this.regions;
    if (!this.linker.attach(address) && !this.takeFromCache(address)) this.policy.tierUp(address);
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
        cached.unit.mode !== decoder.compilerMode ||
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
