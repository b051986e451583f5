import { EINVAL, ESPIPE, fail } from "../../abi/errno.js";
import {
  O_ACCMODE,
  O_CLOEXEC,
  O_CREAT,
  O_EXCL,
  O_NOCTTY,
  O_NONBLOCK,
  O_PATH,
  O_RDONLY,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
  READABLE,
  WRITABLE,
} from "../../abi/files/constants.js";
import { WaitQueue } from "../../base/wait.js";
import type { Caller } from "../base/caller.js";
import type { Entry } from "./entry.js";
import type { Attributes, Stat } from "./inode.js";

export type Direction = "input" | "output";

const OPENING_FLAGS = O_CREAT | O_EXCL | O_NOCTTY | O_TRUNC | O_CLOEXEC;

/**
 * What a descriptor refers to, shared by dup and fork. It starts with one reference, its opener's.
 * No method waits: `read` and `write` return BLOCKED, and `queue` is woken when they are worth another try.
 */
export class OpenFile {
  flags: number;
  /** Undefined if the file is always ready, which rules out epoll. */
  readonly queue: WaitQueue | undefined = undefined;
  /** Whether it can be read and written at a given position. */
  readonly hasPositions: boolean = false;
  /** Whether reading or writing no bytes is its to answer. For other files that succeeds and does nothing. */
  readonly answersEmpty: boolean = false;
  /** Locks and epoll instances let go of the file through these. */
  private closeListeners: Set<() => void> | undefined;
  private references: number = 1;

  constructor(
    readonly entry: Entry,
    flags: number,
  ) {
    this.flags = flags & ~OPENING_FLAGS;
    entry.hold();
  }

  get readable(): boolean {
    return this.opensFor(O_RDONLY);
  }

  get writable(): boolean {
    return this.opensFor(O_WRONLY);
  }

  get nonBlocking(): boolean {
    return (this.flags & O_NONBLOCK) !== 0;
  }

  get closed(): boolean {
    return this.references === 0;
  }

  get referenceCount(): number {
    return this.references;
  }

  /** What to wait on for this file. */
  get queues(): WaitQueue[] {
    return this.queue ? [this.queue] : [];
  }

  /** Milliseconds after which a read that is still waiting returns nothing. */
  get readTimeout(): number | undefined {
    return undefined;
  }

  /** Milliseconds after which a transfer that is still waiting fails with EAGAIN. */
  transferTimeout(_direction: Direction): number | undefined {
    return undefined;
  }

  /** Whether EPIPE comes with SIGPIPE. */
  get signalsBrokenPipe(): boolean {
    return true;
  }

  stat(): Stat {
    return this.entry.inode.stat();
  }

  change(attributes: Attributes): void {
    this.entry.inode.change(attributes);
  }

  /** `into` and `data` may be views of guest memory, so they must not be kept. */
  read(_into: Uint8Array, _caller: Caller): number {
    fail(EINVAL);
  }

  write(_data: Uint8Array, _caller: Caller): number {
    fail(EINVAL);
  }

  readAt(_position: number, _into: Uint8Array, _caller: Caller): number {
    fail(ESPIPE);
  }

  writeAt(_position: number, _data: Uint8Array, _caller: Caller): number {
    fail(ESPIPE);
  }

  seek(_offset: number, _whence: number): number {
    fail(ESPIPE);
  }

  /** The POLL bits that hold now. Those not in `wanted` may be left out, which spares input that nobody asked for. */
  poll(_wanted: number): number {
    return READABLE | WRITABLE;
  }

  /** For FIONREAD; undefined if the question makes no sense. */
  available(): number | undefined {
    return undefined;
  }

  /** Returns a function that removes the listener. */
  onClose(listener: () => void): () => void {
    this.closeListeners ??= new Set();
    this.closeListeners.add(listener);
    return () => this.closeListeners?.delete(listener);
  }

  retain(): this {
    this.references++;
    return this;
  }

  release(): void {
    if (--this.references !== 0) return;
    for (const listener of this.closeListeners ?? []) listener();
    this.entry.drop();
    this.close();
  }

  /** Gives up one reference if `action` throws. */
  releasedOnFailure<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      this.release();
      throw error;
    }
  }

  protected close(): void {}

  private opensFor(mode: number): boolean {
    const opened = this.flags & (O_ACCMODE | O_PATH);
    return opened === mode || opened === O_RDWR;
  }
}

/** A file that is not always ready. */
export class WaitableFile extends OpenFile {
  constructor(
    entry: Entry,
    flags: number,
    override readonly queue: WaitQueue = new WaitQueue(),
  ) {
    super(entry, flags);
  }
}
