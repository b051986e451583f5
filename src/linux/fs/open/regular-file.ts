import { EFBIG, EINVAL, ENXIO, fail } from "../../abi/errno.js";
import {
  MAX_FILE_SIZE,
  MAX_SMALL_FILE_SIZE,
  O_APPEND,
  O_LARGEFILE,
  O_NOATIME,
  SEEK_CUR,
  SEEK_DATA,
  SEEK_END,
  SEEK_HOLE,
  SEEK_SET,
} from "../../abi/files/constants.js";
import { RLIMIT_FSIZE } from "../../abi/limits.js";
import { SIGXFSZ } from "../../abi/signals.js";
import type { Caller } from "../base/caller.js";
import type { Entry } from "../tree/entry.js";
import type { Attributes, Stat } from "../tree/inode.js";
import { OpenFile } from "../tree/open-file.js";

/** The bytes of a regular file that is open, in memory or on the host. They outlive its names. */
export interface Contents {
  /** The same object for every opening of one file. */
  readonly identity: object;
  stat(): Stat;
  change(attributes: Attributes): void;
  read(position: number, into: Uint8Array): number;
  /** The same for a mapping, if that can be quicker. */
  readMapped?(position: number, into: Uint8Array): number;
  write(position: number, data: Uint8Array): number;
  /** For a file that others outside the run may be adding to as well: writes at its end in one step, if it can. */
  append?(data: Uint8Array): number | undefined;
  /** Fails if a call may not write up to `end`. What was stored through a mapping is written back regardless. */
  checkWrite?(end: number): void;
  /** For a file that keeps its own time of last use. */
  accessed?(): void;
  resize(size: number): void;
  sync?(): void;
  close(): void;
}

export class RegularFile extends OpenFile {
  override readonly hasPositions: boolean = true;
  position: number = 0;

  constructor(
    entry: Entry,
    flags: number,
    readonly contents: Contents,
  ) {
    super(entry, flags);
  }

  override stat(): Stat {
    return this.contents.stat();
  }

  override change(attributes: Attributes): void {
    this.contents.change(attributes);
  }

  override read(into: Uint8Array, caller: Caller): number {
    return this.advance(this.readAt(this.position, into, caller));
  }

  override write(data: Uint8Array, caller: Caller): number {
    return this.flags & O_APPEND
      ? this.append(data, caller, true)
      : this.advance(this.store(this.position, data, caller));
  }

  /** Writes at the end, whatever the flags. With `moves`, the file's position follows. */
  append(data: Uint8Array, caller: Caller, moves: boolean): number {
    const { size } = this.stat();
    const count = this.store(size, data, caller, true);
    if (moves) this.position = size + count;
    return count;
  }

  override readAt(position: number, into: Uint8Array, caller: Caller): number {
    if (position >= MAX_FILE_SIZE) return 0;
    caller.kernel.sharedPages.flush(this.contents.identity, position, position + into.length);
    if (!(this.flags & O_NOATIME)) this.contents.accessed?.();
    return this.contents.read(position, into);
  }

  override writeAt(position: number, data: Uint8Array, caller: Caller): number {
    return this.flags & O_APPEND ? this.append(data, caller, false) : this.store(position, data, caller);
  }

  override seek(offset: number, whence: number): number {
    const position = this.positionOf(offset, whence);
    if (position < 0 || position > MAX_FILE_SIZE) fail(EINVAL);
    this.position = position;
    return position;
  }

  override available(): number {
    return this.stat().size - this.position;
  }

  resize(size: number, caller: Caller): void {
    if (size > MAX_FILE_SIZE) fail(EFBIG);
    const before = this.stat().size;
    if (size > before && size > sizeLimit(caller)) exceedSizeLimit(caller);
    caller.kernel.sharedPages.evictFrom(this.contents.identity, Math.min(size, before));
    this.contents.resize(size);
  }

  protected override close(): void {
    this.contents.close();
  }

  private advance(count: number): number {
    this.position += count;
    return count;
  }

  /** Writes as much as the limits on the file's size allow, which must be something. */
  private store(position: number, offered: Uint8Array, caller: Caller, atEnd: boolean = false): number {
    const { contents } = this;
    const limit = sizeLimit(caller);
    const largest = this.flags & O_LARGEFILE ? MAX_FILE_SIZE : MAX_SMALL_FILE_SIZE;
    if (position >= limit) exceedSizeLimit(caller);
    if (position >= largest) fail(EFBIG);
    const data = offered.subarray(0, Math.min(limit, largest) - position);
    contents.checkWrite?.(position + data.length);
    const count = (atEnd ? contents.append?.(data) : undefined) ?? contents.write(position, data);
    caller.kernel.sharedPages.changed(contents.identity, position, data.subarray(0, count));
    return count;
  }

  private positionOf(offset: number, whence: number): number {
    if (whence === SEEK_SET) return offset;
    if (whence === SEEK_CUR) return this.position + offset;
    const { size } = this.stat();
    if (whence === SEEK_END) return size + offset;
    if (whence !== SEEK_DATA && whence !== SEEK_HOLE) fail(EINVAL);
    if (offset < 0 || offset >= size) fail(ENXIO);
    return whence === SEEK_DATA ? offset : size;
  }
}

function sizeLimit({ process }: Caller): number {
  return process.limits.soft(RLIMIT_FSIZE);
}

function exceedSizeLimit(caller: Caller): never {
  caller.raise(SIGXFSZ);
  fail(EFBIG);
}
