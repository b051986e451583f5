import type { Context } from "./context.js";
import { BUDGET, MAX_STATE_SIZE } from "./layout.js";
import type { GuestMemory } from "./memory.js";
import { BlockCache } from "./translator/block-cache.js";
import { CodePages } from "./translator/code-pages.js";
import { Linker } from "./translator/compiler/linker.js";
import { HOT_RUNS, Profile } from "./translator/compiler/profile.js";
import { Promoter } from "./translator/compiler/promoter.js";
import { Decoder } from "./translator/decode.js";
import type { FrontEnd, Machine } from "./translator/front-end.js";
import { HostCalls } from "./translator/host-calls.js";
import { createRuntime, type Runtime } from "./translator/runtime.js";
import type { SharedBlocks } from "./translator/shared-blocks.js";
import { Fault, LEAVE, type Trap, unpackTrap } from "./trap.js";

export interface CpuOptions {
  /** For testing: never compile, or compile all code before it first runs. */
  readonly tier?: "interpret" | "compile" | undefined;
}

/** Thrown through translated code when an instruction is about to overwrite code, maybe the code that is running. */
const CODE_CHANGED = Symbol("code changed");

/** Translating is slow, and takes from the budget so that it cannot make a thread outstay its turn. */
const DECODE_COST = 50;
const STEP_COST = 1000;

/** Runs the threads of one address space, one at a time. */
export class Cpu implements Machine {
  private loaded: Context | undefined;
  private running = false;
  private lastPacked = 0;
  private lastTrap: Trap | undefined;
  private readonly words: Int32Array;
  private readonly stateWords: Int32Array;
  private readonly stateData: DataView;
  private readonly decoder: Decoder;
  private readonly blocks: BlockCache;
  private readonly runtime: Runtime;

  constructor(
    frontEnd: FrontEnd,
    readonly memory: GuestMemory,
    { tier }: CpuOptions = {},
    shared?: SharedBlocks,
  ) {
    if (frontEnd.stateSize > MAX_STATE_SIZE) throw new RangeError("the register state is too large");
    const { buffer } = memory.wasm;
    this.words = new Int32Array(buffer, 0, BUDGET / 4 + 1);
    this.stateWords = new Int32Array(buffer, 0, frontEnd.stateSize / 4);
    this.stateData = new DataView(buffer, 0, frontEnd.stateSize);
    this.decoder = new Decoder(frontEnd);

    const pages = new CodePages(memory);
    const heat = tier === "compile" ? 0 : tier === "interpret" ? 2 ** 31 - 1 : HOT_RUNS;
    const blocks = new BlockCache(memory, this.decoder, pages, heat, shared);
    const hostCalls = new HostCalls(this, tier !== "interpret");
    let promoter: Promoter | undefined;
    this.blocks = blocks;
    this.runtime = createRuntime(memory.wasm, {
      decode: (pc, _b, _c, _d) => {
        this.words[BUDGET / 4] -= DECODE_COST;
        blocks.makeRoom();
        return blocks.add(pc >>> 0).record;
      },
      promote: (pc, _b, _c, _d) => {
        promoter ??= new Promoter(
          memory,
          new Linker(memory.wasm, hostCalls, this.runtime, blocks),
          this.decoder,
          new Profile(blocks),
          pages,
        );
        promoter.promote(pc >>> 0);
        return 0;
      },
      noteTarget: (start, target, _c, _d) => {
        blocks.noteTarget(start >>> 0, target >>> 0);
        return 0;
      },
      resolveAccess: (address, size, right, _d) => {
        memory.check(address >>> 0, size, right);
        return 0;
      },
      callHost: (a, b, c, id) => hostCalls.fromInterpreter(id, a, b, c),
    });
    memory.codeWatcher = {
      invalidate: (address, length) => {
        if (pages.invalidate(address, length) && this.running) throw CODE_CHANGED;
        return pages.has(address);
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
    this.blocks.clear();
  }

  /** What the last `run` left of its budget; it may have overdrawn a little. */
  get remaining(): number {
    return this.words[BUDGET / 4];
  }

  /** Runs a thread for about `budget` instructions, or until it traps. */
  run(context: Context, budget: number): Trap {
    if (context !== this.loaded) this.load(context);
    this.words[BUDGET / 4] = budget;
    for (;;) {
      this.running = true;
      try {
        const packed = this.runtime.run();
        this.running = false;
        return this.unpack(packed);
      } catch (thrown) {
        this.running = false;
        const trap = thrown === CODE_CHANGED ? this.step(context) : asFault(thrown);
        if (trap) return trap;
      }
    }
  }

  /** Runs exactly one instruction, slowly. It may overwrite any code, itself included. */
  step(context: Context): Trap | undefined {
    if (context !== this.loaded) this.load(context);
    try {
      this.blocks.makeRoom();
      const outcome = this.runtime.interpret(this.blocks.addUnwatched(context.pc), 0);
      context.pc = Number(BigInt.asUintN(32, outcome));
      this.words[BUDGET / 4] -= STEP_COST;
      const packed = Number(outcome >> 32n);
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
