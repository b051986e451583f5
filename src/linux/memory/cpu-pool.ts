import type { FrontEnd } from "../../cpu/index.js";
import { Cpu, type CpuOptions, collectAbandonedMemories, createMemory, type GuestMemory } from "../../cpu/index.js";
import { ENOMEM, fail } from "../abi/errno.js";
import { Footprint } from "./footprint.js";

const MAX_IDLE = 4;
/** A memory never gives pages back to the host, so one that may have grown larger is left to the garbage collector. */
const MAX_IDLE_BYTES = 64 << 20;
/** The garbage collector is called on when this much waits for it. Each memory counts for something, as it takes addresses. */
const MAX_ABANDONED_BYTES = 32 << 20;
const EMPTY_MEMORY_BYTES = 1 << 20;

/** Of all runs, since one that has ended leaves its last memories to a later one. */
let abandonedBytes = 0;

/** A CPU, and what its memory costs the host. */
export interface PooledCpu {
  readonly cpu: Cpu;
  readonly footprint: Footprint;
}

/** Creating a 4 GiB memory is the slowest part of `fork` and `execve`, so a few emptied ones are kept. */
export class CpuPool {
  /** Whether the host has refused a memory, which no limit of the guest's explains. */
  wasRefused: boolean = false;
  private readonly idle: { frontEnd: FrontEnd; pooled: PooledCpu }[] = [];

  constructor(
    private readonly options: CpuOptions,
    private readonly memoryLimit: number,
  ) {}

  /** A CPU whose memory has nothing mapped. */
  take(frontEnd: FrontEnd): PooledCpu {
    const index = this.idle.findIndex((entry) => entry.frontEnd === frontEnd);
    return index >= 0 ? this.idle.splice(index, 1)[0].pooled : this.create(frontEnd);
  }

  create(frontEnd: FrontEnd): PooledCpu {
    const memory = reserveMemory(frontEnd);
    this.wasRefused ||= !memory;
    const cpu = new Cpu(frontEnd, memory ?? fail(ENOMEM), this.options);
    return { cpu, footprint: new Footprint() };
  }

  /** Calls `empty` to clear the CPU's memory, if it is worth keeping. */
  offer(frontEnd: FrontEnd, pooled: PooledCpu, empty: () => void): void {
    const largest = Math.min(MAX_IDLE_BYTES, this.memoryLimit / MAX_IDLE);
    if (this.idle.length >= MAX_IDLE || sizeOf(pooled) > largest) {
      this.abandon(pooled);
      return;
    }
    pooled.cpu.forgetCode();
    empty();
    this.idle.push({ frontEnd, pooled });
  }

  abandon(pooled: PooledCpu): void {
    abandonedBytes += EMPTY_MEMORY_BYTES + sizeOf(pooled);
  }

  /** For when the run needs no more. */
  abandonIdle(): void {
    for (const { pooled } of this.idle.splice(0)) this.abandon(pooled);
  }
}

function sizeOf({ cpu, footprint }: PooledCpu): number {
  return footprint.size + cpu.codeSize;
}

function reserveMemory(frontEnd: FrontEnd): GuestMemory | undefined {
  try {
    if (abandonedBytes >= MAX_ABANDONED_BYTES) {
      abandonedBytes = 0;
      collectAbandonedMemories();
    }
    return createMemory(frontEnd);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
