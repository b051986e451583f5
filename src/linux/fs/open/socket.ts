import { EMSGSIZE, ENFILE, EPIPE, fail } from "../../abi/errno.js";
import { BLOCKED } from "../../base/wait.js";
import { O_RDWR, POLLHUP, POLLRDHUP, READABLE, S_IFSOCK, WRITABLE } from "../constants.js";
import type { Store } from "../memory/store.js";
import { Entry } from "../tree/entry.js";
import { PlainInode } from "../tree/inode.js";
import { ByteQueue } from "./byte-queue.js";
import { WaitableFile } from "./open-file.js";

export const SOCKET_CAPACITY = 212992;
const MAX_MESSAGES = 512;

export type SocketType = "stream" | "datagram" | "packets";

/** One end of a pair of local sockets, the only kind there is. */
export class Socket extends WaitableFile {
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
    const inode = new PlainInode(S_IFSOCK | 0o777, store.now());
    super(Entry.nameless(inode, `socket:[${inode.stat().ino}]`), flags | O_RDWR);
  }

  static pair(store: Store, type: SocketType, flags: number, creator: number): [Socket, Socket] {
    if (!store.charge(2 * SOCKET_CAPACITY)) fail(ENFILE);
    const first = new Socket(store, type, flags, creator);
    const second = new Socket(store, type, flags, creator);
    first.peer = second;
    second.peer = first;
    return [first, second];
  }

  override read(into: Uint8Array): number {
    return this.receive(into, false);
  }

  receive(into: Uint8Array, peek: boolean): number {
    if (!this.hasInput) return this.receiving ? BLOCKED : 0;
    const count = this.received.peek(into, this.available());
    if (peek) return count;
    this.received.skip(this.messages.shift() ?? count);
    this.peer.queue.wake();
    return count;
  }

  /** Whether a stream has less than `length` bytes now, but could come to hold as many. */
  mayYetFill(length: number): boolean {
    return this.type === "stream" && this.receiving && this.received.length < Math.min(length, SOCKET_CAPACITY);
  }

  override write(data: Uint8Array): number {
    const { peer } = this;
    const isStream = this.type === "stream";
    if (!isStream && data.length > SOCKET_CAPACITY) fail(EMSGSIZE);
    if (!this.sending || !peer.receiving) fail(EPIPE);
    const part = data.subarray(0, peer.room);
    if (peer.room === 0 || (!isStream && part.length < data.length)) return BLOCKED;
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
    const { receiving, sending, peer } = this;
    const input = receiving ? (this.hasInput ? READABLE : 0) : READABLE | POLLRDHUP;
    return input | (peer.room >= SOCKET_CAPACITY / 2 ? WRITABLE : 0) | (receiving || sending ? 0 : POLLHUP);
  }

  /** The length of the next message, if there are messages. */
  override available(): number {
    return this.messages[0] ?? this.received.length;
  }

  protected override close(): void {
    this.received.clear();
    this.messages.length = 0;
    this.shutdown(true, true);
    this.store.charge(-SOCKET_CAPACITY);
  }

  private get hasInput(): boolean {
    return this.received.length > 0 || this.messages.length > 0;
  }

  private get room(): number {
    return this.messages.length < MAX_MESSAGES ? SOCKET_CAPACITY - this.received.length : 0;
  }
}
