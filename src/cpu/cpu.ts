// The translator's entry point. A `Cpu` ties together the interpreter, the slow path and the compiler for one address
// space, and provides the services that their WebAssembly calls.

import { joinAddress, pageOf } from "./base/address.js";
import type { Context } from "./base/context.js";
import {
  BUDGET,
  BUDGET_FLOOR,
  CONTROL_END,
  ENTRY_COST,
  ENTRY_HINTS,
  HOT_THRESHOLD,
  MAX_STATE_SIZE,
  MODE,
} from "./base/layout.js";
import { Fault, LEAVE, PAUSE, SPENT, type Trap, unpackTrap } from "./base/trap.js";
import { BlockArena } from "./blocks/arena.js";
import { CodePages } from "./blocks/code-pages.js";
import { HOT_RUNS, HOT_RUNS_IF_SAVED, NO_TEMPLATES, PURPOSE } from "./blocks/format.js";
import type { CodeCache } from "./cache/code-cache.js";
import { ModuleLoader } from "./cache/module-loader.js";
import type { ProgramCache } from "./cache/program-cache.js";
import { Compiler } from "./compiler/compiler.js";
import { RegionTable } from "./compiler/region-table.js";
import { Decoder, MAX_INSTRUCTIONS } from "./ir/decoder.js";
import type { FrontEnd } from "./ir/front-end.js";
import type { Machine } from "./ir/host-function.js";
import { type GuestMemory, WRITE } from "./memory/guest-memory.js";
import { HostCalls } from "./runtime/host-calls.js";
import { createRuntime, type Runtime } from "./runtime/runtime.js";
import { SlowPath } from "./slow-path/slow-path.js";

export interface CpuOptions {
  /**
   * For testing. "slow-path" uses no templates and never compiles, "interpret" never compiles, and "compile" compiles
   * all code before it first runs.
   */
  readonly tier?: "slow-path" | "interpret" | "compile" | undefined;
  /**
   * Runs stop after exactly as many instructions as their budget, whatever has been compiled, which costs some speed.
   * An instruction that faults on a page does not count.
   */
  readonly exact?: boolean | undefined;
  readonly cache?: CodeCache | undefined;
}

/** Thrown through translated code when an instruction is about to overwrite code, maybe the code that is running. */
const CODE_CHANGED = Symbol("code changed");

/** Slow work is charged to the budget, so that it cannot stretch a thread's time slice. */
const DESCRIBE_COST = 10;
const STEP_COST = 1000;
const MAX_EXTRA_WORK = 1 << 18;
/** Looking up compiled code is charged too, so that a loop of look-ups cannot run forever. */
const LOOK_UP_COST = 4;

const OUT_OF_BUDGET = new Fault("budget");
const PAUSED = new Fault("budget", PAUSE);

/** Runs the threads of one address space, one at a time. */
export class Cpu implements Machine {
  private loaded: Context | undefined;
  private running = false;
  /**
   * When counting exactly, slow work cannot be charged. It adds up in `extraWork`, and when there is too much, the
   * budget is moved to `withheld`, which pauses the run.
   */
  private extraWork = 0;
  private withheld = 0;
  private lastPacked = 0;
  private lastTrap: Trap | undefined;
  private readonly words: Int32Array;
  private readonly stateWords: Int32Array;
  private readonly stateData: DataView;
  private readonly decoder: Decoder;
  private readonly arena: BlockArena;
  private readonly pages: CodePages;
  private readonly slowPath: SlowPath;
  /** By pc: one-instruction blocks that use the slow path, for instructions whose template gave up. */
  private readonly recoveries = new Map<number, number>();
  private readonly hostCalls: HostCalls;
  private readonly runtime: Runtime;
  private table: RegionTable | undefined;
  /** By thread mode. */
  private readonly compilers = new Map<number, Compiler>();
  private readonly loader: ModuleLoader;

  constructor(
    private readonly frontEnd: FrontEnd,
    readonly memory: GuestMemory,
    private readonly options: CpuOptions = {},
  ) {
    if (frontEnd.stateSize > MAX_STATE_SIZE) throw new RangeError("the register state is too large");
    const { buffer } = memory.wasm;
    const { tier } = options;
    const compiles = tier === undefined || tier === "compile";
    const hotRuns = options.cache?.isPersistent ? HOT_RUNS_IF_SAVED : HOT_RUNS;
    this.words = new Int32Array(buffer, 0, CONTROL_END / 4);
    this.words[HOT_THRESHOLD / 4] = tier === "compile" ? 0 : compiles ? hotRuns : 2 ** 31 - 1;
    this.words[BUDGET_FLOOR / 4] = options.exact ? 0 : -MAX_INSTRUCTIONS;
    this.words[ENTRY_COST / 4] = options.exact ? 0 : LOOK_UP_COST;
    this.stateWords = new Int32Array(buffer, 0, frontEnd.stateSize / 4);
    this.stateData = new DataView(buffer, 0, frontEnd.stateSize);
    this.arena = new BlockArena(memory, frontEnd);
    this.decoder = new Decoder(frontEnd, options.exact ?? false, this.arena);
    this.pages = new CodePages(memory, this.arena);
    this.loader = new ModuleLoader(options.cache);
    this.slowPath = new SlowPath(memory, this.decoder, this.arena, this.pages, this.loader);
    this.hostCalls = new HostCalls(this, this.loader, compiles);
    this.publishMode();

    this.runtime = createRuntime(frontEnd, memory.wasm, options.cache, {
      makeRoom: (_a, _b, _c, _d) => {
        this.forgetCode();
        return 0;
      },
      watchPage: (low, _b, _c, high) => {
        const pc = joinAddress(low, high);
        memory.watchCode(pc);
        this.pages.watch(pageOf(pc));
        return this.arena.listOf(pageOf(pc));
      },
      describe: (low, insn, block, high) => {
        this.chargeExtra(DESCRIBE_COST);
        return this.slowPath.fillInstruction(joinAddress(low, high), insn, block);
      },
      straddle: (low, block, _c, high) => Number(this.slowPath.watchNextPage(joinAddress(low, high), block)),
      tierUp: (low, _b, _c, high) => Number(this.startCompiler().tierUp(joinAddress(low, high))),
      readJumps: (_a, _b, _c, _d) => {
        this.startCompiler().blocks.readJumps();
        return 0;
      },
      recover: (low, right, _c, high) => this.recover(joinAddress(low, high), right),
      resolveAccess: (low, size, right, high) => memory.locate(joinAddress(low, high), size, right),
      callHost: (a, b, c, id) => this.hostCalls.fromInterpreter(id, a, b, c),
    });
    memory.codeWatcher = {
      invalidate: (address, length) => {
        if (this.pages.invalidate(address, length) && this.running) throw CODE_CHANGED;
        return this.pages.has(address);
      },
    };
  }

  get context(): Context {
    return this.loaded as Context;
  }

  get mode(): number {
    return this.decoder.mode;
  }

  set mode(mode: number) {
    if (mode === this.decoder.mode) return;
    this.decoder.mode = mode;
    this.publishMode();
    this.forgetCode();
  }

  /** What the last `run` left of its budget; it may have overdrawn a little. */
  get remaining(): number {
    return this.words[BUDGET / 4];
  }

  /** About how many bytes the host holds for its translations. */
  get codeSize(): number {
    let size = this.arena.measure() + this.pages.size;
    for (const compiler of this.compilers.values()) size += compiler.size;
    return size;
  }

  chargeExtra(instructions: number): void {
    if (this.options.exact) this.extraWork += instructions;
    else this.words[BUDGET / 4] -= instructions;
    // A single step cannot stop early, and what it withheld would be added to the next budget.
    if (this.extraWork > MAX_EXTRA_WORK && this.running) {
      // Stopping early changes nothing, since the owner goes on with what is left.
      this.withheld += this.remaining;
      this.words[BUDGET / 4] = this.extraWork = 0;
    }
  }

  /** Runs a thread for about `budget` instructions, or until it traps. */
  run(context: Context, budget: number): Trap {
    if (context !== this.loaded) this.load(context);
    if (this.decoder.needsGeneralTlb !== this.memory.needsGeneralTlb) {
      for (const compiler of this.compilers.values()) compiler.startOver();
      this.decoder.needsGeneralTlb = this.memory.needsGeneralTlb;
    }
    this.words[BUDGET / 4] = budget;
    let trap = this.runBlocks(context);
    if (this.withheld) {
      this.words[BUDGET / 4] += this.withheld;
      this.withheld = 0;
      if (!trap && this.remaining > 0) return PAUSED;
    }
    while (!trap && this.remaining > 0) trap = this.step(context);
    return trap ?? OUT_OF_BUDGET;
  }

  /** Runs exactly one instruction, slowly. It may overwrite any code, itself included. */
  step(context: Context): Trap | undefined {
    if (context !== this.loaded) this.load(context);
    try {
      const hasRun = this.arena.hasRoom && this.runtime.stepByTemplate() !== 0;
      const packed = hasRun ? 0 : this.runtime.step(this.slowPath.encodeOnce(context.pc));
      this.words[BUDGET / 4] -= this.options.exact ? 1 : STEP_COST;
      return packed === 0 || packed === LEAVE ? undefined : this.unpack(packed);
    } catch (thrown) {
      return asFault(thrown);
    }
  }

  /** Must be called before a thread runs in another address space. */
  release(context: Context): void {
    if (context !== this.loaded) return;
    context.detach();
    this.loaded = undefined;
  }

  /** Selects the cached code of a program, which `sample`, some of its bytes, identifies. Call it before it runs. */
  beginProgram(sample: Uint8Array): void {
    const { cache, exact = false, tier } = this.options;
    this.useProgramCache(tier ? undefined : cache?.forProgram(this.frontEnd, exact, sample));
  }

  /** As `beginProgram`, for going on with the program that another CPU runs. */
  continueProgram(other: Cpu): void {
    this.mode = other.mode;
    this.useProgramCache(other.frontEnd === this.frontEnd ? other.loader.programCache : undefined);
  }

  /** Discards every translation, which is far quicker than doing so page by page. */
  forgetCode(): void {
    this.pages.clear();
    this.arena.clear();
    if (this.slowPath.trim()) this.arena.releaseSlowPathAreas();
    this.recoveries.clear();
    this.compilers.clear();
  }

  /** Returns nothing if the next block is more than the budget allows. */
  private runBlocks(context: Context): Trap | undefined {
    for (;;) {
      this.running = true;
      try {
        const packed = this.runtime.run();
        this.running = false;
        return packed === SPENT ? undefined : this.unpack(packed);
      } catch (thrown) {
        this.running = false;
        const trap = thrown === CODE_CHANGED ? this.step(context) : asFault(thrown);
        if (trap) return trap;
      }
    }
  }

  private useProgramCache(programCache: ProgramCache | undefined): void {
    const hints = new Uint8Array(this.memory.wasm.buffer, ENTRY_HINTS.start, ENTRY_HINTS.size);
    if (programCache?.units.length) hints.set(programCache.hints);
    else if (this.loader.programCache) this.memory.bulk.fill(ENTRY_HINTS.start, 0, ENTRY_HINTS.size);
    this.loader.programCache = programCache;
  }

  private publishMode(): void {
    this.words[MODE / 4] = this.decoder.mode | (this.options.tier === "slow-path" ? NO_TEMPLATES : 0);
  }

  /** See `Services.recover`. */
  private recover(address: number, right: number): number {
    if (right && this.memory.extendLimit(address, right)) return 0;
    if (right === WRITE && this.pages.discardIfOftenWritten(address)) throw CODE_CHANGED;
    const { pc } = this.context;
    const known = this.recoveries.get(pc);
    if (known && !this.arena.isDead(known) && this.arena.threadModeOf(known) === this.arena.threadMode) return known;
    const block = this.runtime.decode(pc, PURPOSE.recovery, 0, this.decoder.addressing.highOf(pc));
    this.recoveries.set(pc, block);
    return block;
  }

  private startCompiler(): Compiler {
    this.table ??= new RegionTable(this.runtime.table);
    const { memory, decoder, arena, pages, hostCalls, runtime, table, loader, compilers } = this;
    const compiler =
      compilers.get(arena.threadMode) ??
      new Compiler({ memory, decoder, arena, pages, hostCalls, runtime, table, loader });
    compilers.set(arena.threadMode, compiler);
    return compiler;
  }

  private load(context: Context): void {
    this.loaded?.detach();
    context.attach(this.stateWords, this.stateData);
    this.loaded = context;
  }

  private unpack(packed: number): Trap {
    if (packed !== this.lastPacked) {
      this.lastPacked = packed;
      this.lastTrap = unpackTrap(packed);
    }
    return this.lastTrap as Trap;
  }
}

function asFault(thrown: unknown): Fault {
  if (thrown instanceof Fault) return thrown;
  throw thrown;
}
