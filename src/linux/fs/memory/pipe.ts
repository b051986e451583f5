import { EBUSY, EINVAL, ENFILE, ENXIO, EPERM, EPIPE, fail } from "../../abi/errno.js";
import {
  O_ACCMODE,
  O_NONBLOCK,
  O_RDONLY,
  O_WRONLY,
  PIPEFS_MAGIC,
  POLLERR,
  POLLHUP,
  READABLE,
  S_IFIFO,
  WRITABLE,
} from "../../abi/files/constants.js";
import { BLOCKED, WaitQueue } from "../../base/wait.js";
import { ByteQueue } from "../base/byte-queue.js";
import type { Store } from "../base/store.js";
import { Entry } from "../tree/entry.js";
import { WaitableFile } from "../tree/open-file.js";
import { MemoryInode } from "./inode.js";

/** Writes up to this size are never split. */
const PIPE_BUF = 4096;
const DEFAULT_CAPACITY = 0x10000;
const MAX_CAPACITY = 0x100000;

/** A pipe or FIFO. Its capacity counts against the store while it is open. */
export class Pipe extends MemoryInode {
  readonly bytes: ByteQueue = new ByteQueue();
  readonly ends = new Set<PipeEnd>();
  capacity: number = 0;
  readers: number = 0;
  writers: number = 0;
  /** Openings so far, which let a FIFO's opener notice a partner that came and went. */
  readersSeen: number = 0;
  writersSeen: number = 0;

  constructor(
    store: Store,
    permissions: number,
    readonly named: boolean,
  ) {
    super(store, S_IFIFO | permissions);
  }

  override open(entry: Entry, flags: number): PipeEnd {
    if ((flags & O_ACCMODE) === O_ACCMODE) fail(EINVAL);
    const isWriterWithoutReader = (flags & (O_ACCMODE | O_NONBLOCK)) === (O_WRONLY | O_NONBLOCK) && this.readers === 0;
    if (this.named && isWriterWithoutReader) fail(ENXIO);
    if (this.ends.size === 0 && !this.setCapacity(DEFAULT_CAPACITY)) fail(ENFILE);
    const end = new PipeEnd(entry, flags, this);
    this.ends.add(end);
    this.readersSeen += Number(end.readable);
    this.writersSeen += Number(end.writable);
    this.count(end, 1);
    return end;
  }

  closeEnd(end: PipeEnd): void {
    this.ends.delete(end);
    this.count(end, -1);
    if (this.ends.size > 0) return;
    this.bytes.clear();
    this.setCapacity(0);
  }

  resize(request: number): number {
    if (request > MAX_CAPACITY) fail(request > 2 ** 31 ? EINVAL : EPERM);
    const capacity = Math.max(PIPE_BUF, 2 ** Math.ceil(Math.log2(request)));
    if (capacity < this.bytes.length) fail(EBUSY);
    if (!this.setCapacity(capacity)) fail(EPERM);
    this.wake("writable");
    return capacity;
  }

  wake(side: "readable" | "writable"): void {
    for (const end of this.ends) if (end[side]) end.queue.wake();
  }

  private count(end: PipeEnd, change: number): void {
    if (end.readable) this.readers += change;
    if (end.writable) this.writers += change;
    this.wake(end.readable ? "writable" : "readable");
    if (end.readable && end.writable) this.wake("readable");
  }

  private setCapacity(capacity: number): boolean {
    if (!this.store.charge(capacity - this.capacity)) return false;
    this.capacity = capacity;
    return true;
  }
}

export class PipeEnd extends WaitableFile {
  /** How many partners had come and gone before this end was opened. */
  private readonly formerPartners: number;

  constructor(
    entry: Entry,
    flags: number,
    readonly pipe: Pipe,
  ) {
    super(entry, flags, new WaitQueue());
    this.formerPartners = this.readable ? pipe.writersSeen - pipe.writers : pipe.readersSeen - pipe.readers;
  }

  /** Whether the other side has been open at some time since this one was. */
  get hasMetPartner(): boolean {
    const { pipe } = this;
    return !pipe.named || (this.readable ? pipe.writersSeen : pipe.readersSeen) > this.formerPartners;
  }

  override read(into: Uint8Array): number {
    const { pipe } = this;
    if (pipe.bytes.length === 0) return pipe.writers > 0 ? BLOCKED : 0;
    const count = pipe.bytes.take(into);
    pipe.wake("writable");
    return count;
  }

  override write(data: Uint8Array): number {
    const { pipe } = this;
    if (pipe.readers === 0) fail(EPIPE);
    const room = pipe.capacity - pipe.bytes.length;
    if (room < Math.min(data.length, PIPE_BUF)) return BLOCKED;
    pipe.bytes.push(data.subarray(0, room));
    pipe.wake("readable");
    return Math.min(room, data.length);
  }

  override poll(): number {
    const { bytes, capacity, readers, writers } = this.pipe;
    let events = 0;
    if (this.readable && bytes.length > 0) events |= READABLE;
    if (this.readable && writers === 0 && this.hasMetPartner) events |= POLLHUP;
    if (this.writable && capacity - bytes.length >= PIPE_BUF) events |= WRITABLE;
    if (this.writable && readers === 0) events |= POLLERR;
    return events;
  }

  override available(): number {
    return this.pipe.bytes.length;
  }

  protected override close(): void {
    this.pipe.closeEnd(this);
  }
}

/** The reading end comes first. */
export function createPipe(store: Store, flags: number): [PipeEnd, PipeEnd] {
  const pipe = new Pipe(store, 0o600, false);
  const entry = Entry.nameless(pipe, `pipe:[${pipe.stat().ino}]`, PIPEFS_MAGIC);
  return [pipe.open(entry, flags | O_RDONLY), pipe.open(entry, flags | O_WRONLY)];
}
