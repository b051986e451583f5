import { joinAddress, pageOf } from "./address.js";
import type { Context } from "./context.js";
import {
  BUDGET,
  BUDGET_FLOOR,
  CONTROL_END,
  ENTRY_COST,
  ENTRY_HINTS,
  INITIAL_HEAT,
  MAX_STATE_SIZE,
  MODE,
} from "./layout.js";
import { type GuestMemory, WRITE } from "./memory/guest-memory.js";
import { Library } from "./translator/cache/library.js";
import type { Shelf } from "./translator/cache/shelf.js";
import type { TranslationCache } from "./translator/cache/translation-cache.js";
import { CarefulInstructions } from "./translator/careful/instructions.js";
import { CodePages } from "./translator/code-pages.js";
import { Compiler } from "./translator/compiler/compiler.js";
import { RegionTable } from "./translator/compiler/region-table.js";
import { Decoder, MAX_INSTRUCTIONS } from "./translator/decode.js";
import type { FrontEnd, Machine } from "./translator/front-end.js";
import { HostCalls } from "./translator/host-calls.js";
import { HOT_RUNS, HOT_RUNS_IF_SAVED, NO_FORMS, PURPOSE } from "./translator/interpreter/format.js";
import { Records } from "./translator/interpreter/records.js";
import { createRuntime, type Runtime } from "./translator/runtime.js";
import { Fault, LEAVE, PAUSE, SPENT, type Trap, unpackTrap } from "./trap.js";

export interface CpuOptions {
  /** For testing: use no forms and never compile; never compile; or compile all code before it first runs. */
  readonly tier?: "careful" | "interpret" | "compile" | undefined;
  /**
   * Runs stop after exactly as many instructions as their budget, whatever has been compiled, which costs some speed. An
   * instruction that faults on a page does not count.
   */
  readonly exact?: boolean | undefined;
  readonly cache?: TranslationCache | undefined;
}

/** Thrown through translated code when an instruction is about to overwrite code, maybe the code that is running. */
const CODE_CHANGED = Symbol("code changed");

/** Slow work takes from the budget, so that it cannot make a thread outstay its turn. */
const DESCRIBE_COST = 10;
const STEP_COST = 1000;
const MAX_EXTRA_WORK = 1 << 18;
/** What looking up compiled code costs, so that no cycle of look-ups is free. */
const LOOK_UP_COST = 4;

const OUT_OF_BUDGET = new Fault("budget");
const PAUSED = new Fault("budget", PAUSE);

/** Runs the threads of one address space, one at a time. */
export class Cpu implements Machine {
  private loaded: Context | undefined;
  private running = false;
  /** When counting exactly: slow work since the last pause, and the budget that is set aside to make one. */
  private extraWork = 0;
  private withheld = 0;
  private lastPacked = 0;
  private lastTrap: Trap | undefined;
  private readonly words: Int32Array;
  private readonly stateWords: Int32Array;
  private readonly stateData: DataView;
  private readonly decoder: Decoder;
  private readonly records: Records;
  private readonly pages: CodePages;
  private readonly careful: CarefulInstructions;
  /** By pc, records of one instruction whose form could not run it. */
  private readonly recoveries = new Map<number, number>();
  private readonly hostCalls: HostCalls;
  private readonly runtime: Runtime;
  private table: RegionTable | undefined;
  /** By thread mode. */
  private readonly compilers = new Map<number, Compiler>();
  private readonly library: Library;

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
    this.words[INITIAL_HEAT / 4] = tier === "compile" ? 0 : compiles ? hotRuns : 2 ** 31 - 1;
    this.words[BUDGET_FLOOR / 4] = options.exact ? 0 : -MAX_INSTRUCTIONS;
    this.words[ENTRY_COST / 4] = options.exact ? 0 : LOOK_UP_COST;
    this.stateWords = new Int32Array(buffer, 0, frontEnd.stateSize / 4);
    this.stateData = new DataView(buffer, 0, frontEnd.stateSize);
    this.records = new Records(memory, frontEnd);
    this.decoder = new Decoder(frontEnd, options.exact ?? false, this.records);
    this.pages = new CodePages(memory, this.records);
    this.library = new Library(options.cache);
    this.careful = new CarefulInstructions(memory, this.decoder, this.records, this.pages, this.library);
    this.hostCalls = new HostCalls(this, this.library, compiles);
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
        return this.records.listOf(pageOf(pc));
      },
      describe: (low, slot, record, high) => {
        this.chargeExtra(DESCRIBE_COST);
        return this.careful.fillSlot(joinAddress(low, high), slot, record);
      },
      straddle: (low, record, _c, high) => Number(this.careful.watchNextPage(joinAddress(low, high), record)),
      promote: (low, _b, _c, high) => Number(this.startCompiler().promote(joinAddress(low, high))),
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
    let size = this.records.measure() + this.pages.size;
    for (const compiler of this.compilers.values()) size += compiler.size;
    return size;
  }

  chargeExtra(instructions: number): void {
    if (this.options.exact) this.extraWork += instructions;
    else this.words[BUDGET / 4] -= instructions;
    if (this.extraWork > MAX_EXTRA_WORK) {
      // Stopping early changes nothing, since the owner goes on with what is left.
      this.withheld += this.remaining;
      this.words[BUDGET / 4] = this.extraWork = 0;
    }
  }

  /** Runs a thread for about `budget` instructions, or until it traps. */
  run(context: Context, budget: number): Trap {
    if (context !== this.loaded) this.load(context);
    if (this.decoder.isDisplaced !== this.memory.needsGeneralTlb) {
      for (const compiler of this.compilers.values()) compiler.startOver();
      this.decoder.isDisplaced = this.memory.needsGeneralTlb;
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
      const hasRun = this.records.hasRoom && this.runtime.stepByForm() !== 0;
      const packed = hasRun ? 0 : this.runtime.step(this.careful.encodeOnce(context.pc));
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

  /** Shares compiled code with others that run the program of which these are some bytes. No code may have run yet. */
  beginProgram(sample: Uint8Array): void {
    const { cache, exact = false, tier } = this.options;
    this.useShelf(tier ? undefined : cache?.shelfFor(this.frontEnd, exact, sample));
  }

  /** As `beginProgram`, for going on with the program that another CPU runs. */
  continueProgram(other: Cpu): void {
    this.mode = other.mode;
    this.useShelf(other.frontEnd === this.frontEnd ? other.library.shelf : undefined);
  }

  /** Discards every translation, which is far quicker than doing so page by page. */
  forgetCode(): void {
    this.pages.clear();
    this.records.clear();
    if (this.careful.trim()) this.records.releaseCarefulAreas();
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

  private useShelf(shelf: Shelf | undefined): void {
    const hints = new Uint8Array(this.memory.wasm.buffer, ENTRY_HINTS.start, ENTRY_HINTS.size);
    if (shelf?.units.length) hints.set(shelf.hints);
    else if (this.library.shelf) this.memory.bulk.fill(ENTRY_HINTS.start, 0, ENTRY_HINTS.size);
    this.library.shelf = shelf;
  }

  private publishMode(): void {
    this.words[MODE / 4] = this.decoder.mode | (this.options.tier === "careful" ? NO_FORMS : 0);
  }

  private recover(address: number, right: number): number {
    if (right && this.memory.extendLimit(address, right)) return 0;
    if (right === WRITE && this.pages.discardIfOftenWritten(address)) throw CODE_CHANGED;
    const { pc } = this.context;
    const known = this.recoveries.get(pc);
    if (known && !this.records.isDead(known) && this.records.threadModeOf(known) === this.records.threadMode)
      return known;
    const record = this.runtime.decode(pc, PURPOSE.recovery, 0, this.decoder.addressing.highOf(pc));
    this.recoveries.set(pc, record);
    return record;
  }

  private startCompiler(): Compiler {
    this.table ??= new RegionTable(this.runtime.table);
    const { memory, decoder, records, pages, hostCalls, runtime, table, library, compilers } = this;
    const compiler =
      compilers.get(records.threadMode) ??
      new Compiler({ memory, decoder, records, pages, hostCalls, runtime, table, library });
    compilers.set(records.threadMode, compiler);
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
