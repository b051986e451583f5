import { EINVAL, fail } from "./errno.js";
import { type DataModel, readInteger, type User, writeInteger } from "./user-memory.js";

/** A structure of seconds and a fraction, read and written as milliseconds. */
export class TimeFormat {
  /** Both fields are longs, unless `fixedSize` is given. */
  constructor(
    private readonly unitsPerSecond: number,
    private readonly fixedSize?: 8,
  ) {}

  size({ wordSize }: DataModel): number {
    return 2 * (this.fixedSize ?? wordSize);
  }

  /** Fails with EINVAL if the time is negative or its fraction is a second or more. */
  read({ memory, abi }: User, address: number): number {
    const fieldSize = this.size(abi) / 2;
    const seconds = readInteger(memory, address, fieldSize, true);
    // What a 64-bit fraction has beyond a long is padding.
    const padding = abi.littleEndian ? 0 : fieldSize - abi.wordSize;
    const fraction = readInteger(memory, address + fieldSize + padding, abi.wordSize);
    if (seconds < 0 || fraction >= this.unitsPerSecond) fail(EINVAL);
    return seconds * 1000 + fraction / (this.unitsPerSecond / 1000);
  }

  write({ memory, abi }: User, address: number, milliseconds: number): void {
    const fieldSize = this.size(abi) / 2;
    const { seconds, fraction } = this.split(milliseconds);
    writeInteger(memory, address, fieldSize, seconds);
    writeInteger(memory, address + fieldSize, fieldSize, fraction);
  }

  split(milliseconds: number): { seconds: number; fraction: number } {
    const { unitsPerSecond } = this;
    const time = Math.max(0, milliseconds);
    const fraction = Math.min(unitsPerSecond - 1, Math.round((time % 1000) * (unitsPerSecond / 1000)));
    return { seconds: Math.floor(time / 1000), fraction };
  }
}

export const TIMESPEC: TimeFormat = new TimeFormat(1e9);
/** What the "time64" calls of 32-bit ABIs take. */
export const TIMESPEC64: TimeFormat = new TimeFormat(1e9, 8);
export const TIMEVAL: TimeFormat = new TimeFormat(1e6);
