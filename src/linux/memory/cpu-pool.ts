import { Cpu, type CpuOptions } from "../../cpu/cpu.js";
import { GuestMemory } from "../../cpu/memory.js";
import type { FrontEnd } from "../../cpu/translator/front-end.js";
import { SharedBlocks } from "../../cpu/translator/shared-blocks.js";
import { ENOMEM, fail } from "../errno.js";

const MAX_IDLE = 4;
/** A memory never gives pages back to the host, so one that may have grown larger is left to the garbage collector. */
const MAX_IDLE_BYTES = 64 << 20;

/** Creating a 4 GiB memory is the slowest part of `fork` and `execve`, so a few emptied ones are kept. */
export class CpuPool {
  private readonly idle: { frontEnd: FrontEnd; cpu: Cpu }[] = [];
  private readonly shared = new Map<FrontEnd, SharedBlocks>();

  constructor(private readonly options: CpuOptions) {}

  /** A CPU whose memory has nothing mapped. */
  take(frontEnd: FrontEnd): Cpu {
    const index = this.idle.findIndex((entry) => entry.frontEnd === frontEnd);
    if (index >= 0) return this.idle.splice(index, 1)[0].cpu;
    const isFirst = !this.shared.has(frontEnd);
    if (isFirst) this.shared.set(frontEnd, new SharedBlocks());
    // Most runs have one process, and would pay for sharing in vain.
    const shared = isFirst ? undefined : this.shared.get(frontEnd);
    return new Cpu(frontEnd, reserveMemory(frontEnd.littleEndian), this.options, shared);
  }

  /** Calls `empty` to clear the CPU's memory, if it is worth keeping. */
  offer(frontEnd: FrontEnd, cpu: Cpu, peakBytes: number, empty: () => void): void {
    if (this.idle.length >= MAX_IDLE || peakBytes > MAX_IDLE_BYTES) return;
    empty();
    this.idle.push({ frontEnd, cpu });
  }
}

function reserveMemory(littleEndian: boolean): GuestMemory {
  try {
    return new GuestMemory(littleEndian);
  } catch (error) {
    if (error instanceof RangeError) fail(ENOMEM);
    throw error;
  }
}
