import type { GuestMemory } from "../../cpu/memory.js";
import { EINVAL, fail } from "../errno.js";

/** A structure of seconds and a fraction, read and written as milliseconds. */
export interface TimeFormat {
  readonly size: number;
  /** Fails with EINVAL if the time is negative or its fraction is a second or more. */
  read(memory: GuestMemory, address: number): number;
  write(memory: GuestMemory, address: number, milliseconds: number): void;
}

function timeFormat(fieldSize: 4 | 8, unitsPerSecond: number): TimeFormat {
  const unitsPerMillisecond = unitsPerSecond / 1000;
  const lowWord = (memory: GuestMemory): number => (fieldSize === 8 && !memory.littleEndian ? 4 : 0);
  return {
    size: 2 * fieldSize,
    read(memory: GuestMemory, address: number): number {
      const seconds = fieldSize === 8 ? Number(BigInt.asIntN(64, memory.read64(address))) : memory.read32(address) | 0;
      // The upper half of a 64-bit fraction is padding to a 32-bit program.
      const fraction = memory.read32(address + fieldSize + lowWord(memory));
      if (seconds < 0 || fraction >= unitsPerSecond) fail(EINVAL);
      return seconds * 1000 + fraction / unitsPerMillisecond;
    },
    write(memory: GuestMemory, address: number, milliseconds: number): void {
      const time = Math.max(0, milliseconds);
      const seconds = Math.floor(time / 1000);
      const fraction = Math.min(unitsPerSecond - 1, Math.round((time % 1000) * unitsPerMillisecond));
      const low = lowWord(memory);
      memory.write32(address + low, seconds);
      memory.write32(address + fieldSize + low, fraction);
      if (fieldSize === 4) return;
      memory.write32(address + 4 - low, seconds / 2 ** 32);
      memory.write32(address + 12 - low, 0);
    },
  };
}

export const TIMESPEC32: TimeFormat = timeFormat(4, 1e9);
export const TIMESPEC64: TimeFormat = timeFormat(8, 1e9);
export const TIMEVAL: TimeFormat = timeFormat(4, 1e6);
