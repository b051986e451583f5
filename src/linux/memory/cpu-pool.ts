import type { FrontEnd } from "../../cpu/index.js";
import { Cpu, type CpuOptions, createMemory, type GuestMemory } from "../../cpu/index.js";
import { ENOMEM, fail } from "../abi/errno.js";
import { Footprint } from "./footprint.js";

const MAX_IDLE = 4;
/** A memory never gives pages back to the host, so one that may have grown larger is left to the garbage collector. */
const MAX_IDLE_BYTES = 64 << 20;

/** A CPU, and what its memory costs the host. */
export interface Hardware {
  readonly cpu: Cpu;
  readonly footprint: Footprint;
}

/** Creating a 4 GiB memory is the slowest part of `fork` and `execve`, so a few emptied ones are kept. */
export class CpuPool {
  private readonly idle: { frontEnd: FrontEnd; hardware: Hardware }[] = [];

  constructor(
    private readonly options: CpuOptions,
    private readonly memoryLimit: number,
  ) {}

  /** A CPU whose memory has nothing mapped. */
  take(frontEnd: FrontEnd): Hardware {
    const index = this.idle.findIndex((entry) => entry.frontEnd === frontEnd);
    return index >= 0 ? this.idle.splice(index, 1)[0].hardware : this.create(frontEnd);
  }

  create(frontEnd: FrontEnd): Hardware {
    const cpu = new Cpu(frontEnd, reserveMemory(frontEnd), this.options);
    return { cpu, footprint: new Footprint() };
  }

  /** Calls `empty` to clear the CPU's memory, if it is worth keeping. */
  offer(frontEnd: FrontEnd, hardware: Hardware, empty: () => void): void {
    const largest = Math.min(MAX_IDLE_BYTES, this.memoryLimit / MAX_IDLE);
    if (this.idle.length >= MAX_IDLE || hardware.footprint.size + hardware.cpu.codeSize > largest) return;
    hardware.cpu.forgetCode();
    empty();
    this.idle.push({ frontEnd, hardware });
  }
}

function reserveMemory(frontEnd: FrontEnd): GuestMemory {
  try {
    return createMemory(frontEnd);
  } catch (error) {
    if (error instanceof RangeError) fail(ENOMEM);
    throw error;
  }
}
