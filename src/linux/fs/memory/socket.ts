import { ECONNREFUSED, ECONNRESET, EMSGSIZE, ENFILE, ENOTCONN, EPIPE, fail } from "../../abi/errno.js";
import {
  O_RDWR,
  POLLERR,
  POLLHUP,
  POLLRDHUP,
  POLLWRBAND,
  READABLE,
  S_IFSOCK,
  SOCKFS_MAGIC,
  WRITABLE,
} from "../../abi/files/constants.js";
import { BLOCKED } from "../../base/wait.js";
import { ByteQueue } from "../base/byte-queue.js";
import type { Store } from "../base/store.js";
import { Entry } from "../tree/entry.js";
import { type Direction, WaitableFile } from "../tree/open-file.js";
import { MemoryInode } from "./inode.js";

const SOCKET_CAPACITY = 212992;
const MAX_MESSAGES = 512;
/** What Linux keeps back of a send buffer for a message's own use. */
const MESSAGE_OVERHEAD = 32;

export type SocketType = "stream" | "datagram" | "packets";

/** One end of a pair of local sockets, the only kind there is. */
export class Socket extends WaitableFile {
  override readonly answersEmpty: boolean = true;
  /** As SO_RCVBUF and SO_SNDBUF report them. Only a smaller one for output changes anything. */
  readonly buffers: Record<Direction, number> = { input: SOCKET_CAPACITY, output: SOCKET_CAPACITY };
  /** In milliseconds. */
  readonly timeouts: Partial<Record<Direction, number>> = {};
  /** The options that are switched on, none of which matters to a local socket. */
  readonly switches: Set<string> = new Set();
  private error: number = 0;
  /** A datagram socket has been told that its peer is gone. */
  private disconnected: boolean = false;
  private peer: Socket = this;
  private readonly received = new ByteQueue();
  /** The lengths of the messages in `received`, unless this is a stream. */
  private readonly messages: number[] = [];
  private receiving: boolean = true;
  private sending: boolean = true;

  private constructor(
    private readonly store: Store,
    readonly type: SocketType,
    flags: number,
    /** The process that made the pair. */
    readonly creator: number,
  ) {
    const inode = new MemoryInode(store, S_IFSOCK | 0o777);
    super(Entry.nameless(inode, `socket:[${inode.stat().ino}]`, SOCKFS_MAGIC), flags | O_RDWR);
  }

  static pair(store: Store, type: SocketType, flags: number, creator: number): [Socket, Socket] {
    if (!store.charge(2 * SOCKET_CAPACITY)) fail(ENFILE);
    const first = new Socket(store, type, flags, creator);
    const second = new Socket(store, type, flags, creator);
    first.peer = second;
    second.peer = first;
    return [first, second];
  }

  override get signalsBrokenPipe(): boolean {
    return this.type === "stream";
  }

  /** The bytes that were sent and have not been read. */
  get unread(): number {
    return this.peer.received.length;
  }

  /** The length of the next message, or of all that a stream holds. */
  get nextLength(): number {
    return this.messages[0] ?? this.received.length;
  }

  override patience(direction: Direction): number | undefined {
    return this.timeouts[direction];
  }

  /** An error is reported once. */
  takeError(): number {
    const { error } = this;
    this.error = 0;
    return error;
  }

  override read(into: Uint8Array): number {
    return into.length && this.receive(into, false, this.nonBlocking);
  }

  receive(into: Uint8Array, peek: boolean, nonBlocking: boolean): number {
    if (this.error && !(this.hasInput && this.type === "stream")) fail(this.takeError());
    if (!this.hasInput) return this.receiving || (nonBlocking && this.type === "datagram") ? BLOCKED : 0;
    const count = this.received.peek(into, this.nextLength);
    if (peek) return count;
    this.received.skip(this.messages.shift() ?? count);
    this.peer.queue.wake();
    return count;
  }

  override write(data: Uint8Array): number {
    const { peer } = this;
    const isStream = this.type === "stream";
    if (!isStream) this.checkMessage(data.length);
    if (!this.sending || !peer.receiving) fail(EPIPE);
    if (isStream && data.length === 0) return 0;
    const part = data.subarray(0, this.room);
    if (this.room === 0 || (!isStream && part.length < data.length)) return BLOCKED;
    peer.received.push(part);
    if (!isStream) peer.messages.push(part.length);
    peer.queue.wake();
    return part.length;
  }

  shutdown(input: boolean, output: boolean): void {
    const { peer } = this;
    const connected = this.type !== "datagram";
    this.receiving &&= !input;
    this.sending &&= !output;
    peer.sending &&= !(input && connected);
    peer.receiving &&= !(output && connected);
    this.queue.wake();
    peer.queue.wake();
  }

  override poll(): number {
    const { receiving, sending } = this;
    const input = receiving ? (this.hasInput ? READABLE : 0) : READABLE | POLLRDHUP;
    const output = this.room >= this.capacity / 2 ? WRITABLE | POLLWRBAND : 0;
    return input | output | (receiving || sending ? 0 : POLLHUP) | (this.error ? POLLERR : 0);
  }

  override available(): number {
    return this.type === "datagram" ? this.nextLength : this.received.length;
  }

  protected override close(): void {
    if (this.hasInput && this.type !== "datagram") this.peer.error = ECONNRESET;
    this.received.clear();
    this.messages.length = 0;
    this.shutdown(true, true);
    this.store.charge(-SOCKET_CAPACITY);
  }

  private checkMessage(length: number): void {
    if (this.error) fail(this.takeError());
    if (this.disconnected) fail(ENOTCONN);
    if (length > this.capacity - MESSAGE_OVERHEAD) fail(EMSGSIZE);
    this.disconnected = this.type === "datagram" && this.sending && this.peer.closed;
    if (this.disconnected) fail(ECONNREFUSED);
  }

  private get hasInput(): boolean {
    return this.received.length > 0 || this.messages.length > 0;
  }

  private get capacity(): number {
    return Math.min(this.buffers.output, SOCKET_CAPACITY);
  }

  /** How much more can be sent now. */
  private get room(): number {
    return this.peer.messages.length < MAX_MESSAGES ? Math.max(0, this.capacity - this.unread) : 0;
  }
}
