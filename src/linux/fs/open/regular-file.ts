import { EFBIG, EINVAL, ENXIO, fail } from "../../abi/errno.js";
import type { Thread } from "../../tasks/thread.js";
import { MAX_FILE_SIZE, O_APPEND, SEEK_CUR, SEEK_DATA, SEEK_END, SEEK_HOLE, SEEK_SET } from "../constants.js";
import type { Entry } from "../tree/entry.js";
import type { Attributes, Stat } from "../tree/inode.js";
import { OpenFile } from "./open-file.js";

/** The bytes of a regular file that is open, in memory or on the host. They outlive its names. */
export interface Contents {
  /** The same object for every opening of one file. */
  readonly identity: object;
  stat(): Stat;
  change(attributes: Attributes): void;
  read(position: number, into: Uint8Array): number;
  write(position: number, data: Uint8Array): number;
  /** For a file that others outside the run may be adding to as well: writes at its end in one step, if it can. */
  append?(data: Uint8Array): number | undefined;
  resize(size: number): void;
  sync?(): void;
  close(): void;
}

export class RegularFile extends OpenFile {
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

  override read(into: Uint8Array, thread: Thread): number {
    const count = this.readAt(this.position, into, thread);
    this.position += count;
    return count;
  }

  override write(data: Uint8Array, thread: Thread): number {
    if (this.flags & O_APPEND) this.position = this.stat().size;
    const count = this.store(this.position, data, thread);
    this.position += count;
    return count;
  }

  override readAt(position: number, into: Uint8Array, thread: Thread): number {
    if (position >= MAX_FILE_SIZE) return 0;
    thread.kernel.sharedPages.flush(this.contents.identity);
    return this.contents.read(position, into);
  }

  override writeAt(position: number, data: Uint8Array, thread: Thread): number {
    return this.store(this.flags & O_APPEND ? this.stat().size : position, data, thread);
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

  resize(size: number, thread: Thread): void {
    if (size > MAX_FILE_SIZE) fail(EFBIG);
    thread.kernel.sharedPages.flush(this.contents.identity);
    this.contents.resize(size);
  }

  protected override close(): void {
    this.contents.close();
  }

  private store(position: number, data: Uint8Array, thread: Thread): number {
    if (position + data.length > MAX_FILE_SIZE) fail(EFBIG);
    const { contents } = this;
    const count = (this.flags & O_APPEND ? contents.append?.(data) : undefined) ?? contents.write(position, data);
    thread.kernel.sharedPages.changed(contents.identity, position, data.subarray(0, count));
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
