import {
  ECONNREFUSED,
  ECONNRESET,
  EINVAL,
  EISCONN,
  EMSGSIZE,
  ENFILE,
  ENOTCONN,
  EOPNOTSUPP,
  EPERM,
  EPIPE,
  fail,
} from "../../abi/errno.js";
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
import { RLIMIT_NOFILE } from "../../abi/limits.js";
import { BLOCKED } from "../../base/wait.js";
import type { Caller } from "../base/caller.js";
import { MemoryInode } from "../memory/inode.js";
import { Entry } from "../tree/entry.js";
import { type Direction, type OpenFile, WaitableFile } from "../tree/open-file.js";
import type { SocketDomain } from "./domain.js";
import { type Envelope, Inbox } from "./inbox.js";

const SOCKET_CAPACITY = 212992;
/** What Linux keeps back of a send buffer for a message's own use. */
const MESSAGE_OVERHEAD = 32;
/** The usual net.core.somaxconn. */
const MAX_BACKLOG = 4096;

export type SocketType = "stream" | "datagram" | "packets";

/** What a sender may add to its bytes. */
export interface Extras {
  /** Where a datagram goes, if not to the peer. */
  readonly target?: () => Socket;
  readonly files?: readonly OpenFile[];
  readonly hasCredentials?: boolean;
}

/** A local socket, the only kind there is. */
export class Socket extends WaitableFile {
  override readonly answersEmpty: boolean = true;
  /** As SO_RCVBUF and SO_SNDBUF report them. Only a smaller one for output changes anything. */
  readonly buffers: Record<Direction, number> = { input: SOCKET_CAPACITY, output: SOCKET_CAPACITY };
  /** In milliseconds. */
  readonly timeouts: Partial<Record<Direction, number>> = {};
  /** The options that are switched on. Only SO_PASSCRED matters to a local socket. */
  readonly switches: Set<string> = new Set();
  /** The bytes of sun_path: none until it is bound, and a zero first if the name is abstract. */
  name: Uint8Array = new Uint8Array(0);
  peer: Socket | undefined;
  /** The process that made the pair, connected or listened, or else 0. */
  peerPid: number = 0;
  /** What holds this end of a connection until it is accepted. */
  listener: Socket | undefined;
  private error: number = 0;
  private readonly inbox: Inbox;
  private receiving: boolean = true;
  private sending: boolean = true;
  /** The connections that wait to be accepted, if it listens. */
  private arrivals: Socket[] | undefined;
  private backlog: number = 0;

  constructor(
    private readonly domain: SocketDomain,
    readonly type: SocketType,
    flags: number,
  ) {
    if (!domain.store.charge(SOCKET_CAPACITY)) fail(ENFILE);
    const inode = new MemoryInode(domain.store, S_IFSOCK | 0o777);
    super(Entry.nameless(inode, `socket:[${inode.stat().ino}]`, SOCKFS_MAGIC), flags | O_RDWR);
    this.inbox = new Inbox(type === "stream");
  }

  static pair(domain: SocketDomain, type: SocketType, flags: number, pid: number): [Socket, Socket] {
    const first = new Socket(domain, type, flags);
    return [first, first.releasedOnFailure(() => first.makePeer(flags, pid, pid))];
  }

  override get signalsBrokenPipe(): boolean {
    return this.type === "stream";
  }

  get listens(): boolean {
    return this.arrivals !== undefined;
  }

  get passesCredentials(): boolean {
    return this.switches.has("SO_PASSCRED");
  }

  /** The bytes that were sent and have not been read. */
  get unread(): number {
    return this.peer?.inbox.length ?? 0;
  }

  get nextLength(): number {
    return this.inbox.firstLength;
  }

  override transferTimeout(direction: Direction): number | undefined {
    return this.timeouts[direction];
  }

  /** An error is reported once. */
  takeError(): number {
    const { error } = this;
    this.error = 0;
    return error;
  }

  listen(backlog: number, pid: number): void {
    if (this.type === "datagram") fail(EOPNOTSUPP);
    if (this.name.length === 0 || this.peer) fail(EINVAL);
    this.arrivals ??= [];
    this.backlog = Math.min(backlog, MAX_BACKLOG);
    this.peerPid = pid;
    this.domain.wakeStalled();
  }

  /** 0, or BLOCKED while the listener's backlog is full. */
  connect(target: () => Socket, pid: number): number {
    this.nameForCredentials();
    const other = target();
    if (this.type === "datagram") {
      this.requireAcceptedBy(other);
      this.aimAt(other);
      return 0;
    }
    if (!other.arrivals || !other.receiving) fail(ECONNREFUSED);
    if (other.arrivals.length > other.backlog) return this.stallOn(other);
    if (this.peer || this.listens || this.closed) fail(this.peer ? EISCONN : EINVAL);
    const arrival = this.makePeer(0, pid, other.peerPid);
    arrival.name = other.name;
    arrival.listener = other;
    other.arrivals.push(arrival);
    other.queue.wake();
    this.queue.wake();
    return 0;
  }

  /** Changes a datagram socket's peer, which loses what the old one had sent. */
  aimAt(other: Socket | undefined): void {
    const old = this.peer;
    this.peer = other;
    if (old && old !== other && !this.inbox.isEmpty) {
      this.discardInput();
      if (old.peer === this) old.error = ECONNRESET;
      old.queue.wake();
    }
    this.queue.wake();
  }

  /** The next connection, if there is one yet. */
  accept(): Socket | undefined {
    if (this.type === "datagram") fail(EOPNOTSUPP);
    const arrival = (this.arrivals ?? fail(EINVAL)).shift();
    if (!arrival) return this.receiving || this.nonBlocking ? undefined : fail(EINVAL);
    arrival.listener = undefined;
    if (this.passesCredentials) arrival.switches.add("SO_PASSCRED");
    this.domain.wakeStalled();
    return arrival;
  }

  override read(into: Uint8Array): number {
    return into.length && this.receive(into, false, this.nonBlocking);
  }

  /** `open` must retain the files that it wants of the envelope. */
  receive(into: Uint8Array, peek: boolean, nonBlocking: boolean, open?: (envelope: Envelope) => void): number {
    const { inbox, type } = this;
    if (!this.peer && type !== "datagram" && !this.closed) fail(type === "stream" ? EINVAL : ENOTCONN);
    if (this.error && (inbox.isEmpty || type !== "stream")) fail(this.takeError());
    if (inbox.isEmpty) return this.receiving || (nonBlocking && type === "datagram") ? BLOCKED : 0;
    const [count, envelope] = inbox.take(into, peek, this.passesCredentials);
    try {
      open?.(envelope);
    } finally {
      if (!peek) this.madeRoom(envelope.files);
    }
    return count;
  }

  override write(data: Uint8Array, caller: Caller, { target, files = [], hasCredentials }: Extras = {}): number {
    const isStream = this.type === "stream";
    const other = isStream ? (this.peer ?? fail(ENOTCONN)) : this.recipient(data.length, target);
    if (!this.sending || !other.receiving) fail(EPIPE);
    if (isStream && data.length === 0) return 0;
    const room = this.roomIn(other);
    if (room === 0 || (!isStream && room < data.length)) return this.stallOn(other);
    const { pid, limits } = caller.process;
    this.domain.inFlight.add(files, other, limits.soft(RLIMIT_NOFILE));
    const isSigned = hasCredentials || this.passesCredentials || other.passesCredentials || other.listener;
    const part = data.subarray(0, room);
    other.inbox.push(part, { from: this.name, pid: isSigned ? pid : 0, files });
    other.queue.wake();
    return part.length;
  }

  shutdown(input: boolean, output: boolean): void {
    const { peer } = this;
    this.receiving &&= !input;
    this.sending &&= !output;
    if (peer && this.type !== "datagram") {
      peer.sending &&= !input;
      peer.receiving &&= !output;
    }
    this.queue.wake();
    peer?.queue.wake();
    this.domain.wakeStalled();
  }

  override poll(): number {
    const { receiving, sending, peer, arrivals } = this;
    const hasInput = arrivals ? arrivals.length > 0 : !this.inbox.isEmpty;
    const input = receiving ? (hasInput ? READABLE : 0) : READABLE | POLLRDHUP;
    const isCongested = peer !== undefined && this.roomIn(peer) < this.capacity / 2;
    if (isCongested) this.stallOn(peer);
    const output = arrivals || isCongested ? 0 : WRITABLE | POLLWRBAND;
    const isIdle = !peer && !arrivals && this.type !== "datagram";
    return input | output | (isIdle || !(receiving || sending) ? POLLHUP : 0) | (this.error ? POLLERR : 0);
  }

  override available(): number {
    if (this.listens) fail(EINVAL);
    return this.type === "datagram" ? this.nextLength : this.inbox.length;
  }

  discardInput(): void {
    for (const arrival of this.arrivals?.splice(0) ?? []) arrival.release();
    this.madeRoom(this.inbox.clear());
  }

  override release(): void {
    super.release();
    this.domain.inFlight.noteRelease(this);
  }

  protected override close(): void {
    const { peer, domain } = this;
    if (peer && this.type !== "datagram" && (this.listener || !this.inbox.isEmpty)) peer.error = ECONNRESET;
    this.shutdown(true, true);
    this.discardInput();
    this.peer = this.listener = undefined;
    domain.stalled.delete(this);
    domain.store.charge(-SOCKET_CAPACITY);
  }

  private makePeer(flags: number, ownPid: number, peerPid: number): Socket {
    const peer = new Socket(this.domain, this.type, flags);
    [this.peer, this.peerPid] = [peer, peerPid];
    [peer.peer, peer.peerPid] = [this, ownPid];
    return peer;
  }

  /** Who gets a message of this length. */
  private recipient(length: number, target: Extras["target"]): Socket {
    if (this.error) fail(this.takeError());
    if (!target && !this.peer) fail(ENOTCONN);
    this.nameForCredentials();
    if (length > this.capacity - MESSAGE_OVERHEAD) fail(EMSGSIZE);
    const other = target?.() ?? (this.peer as Socket);
    if (this.type !== "datagram" || !this.sending) return other;
    this.requireAcceptedBy(other);
    if (!other.closed) return other;
    this.aimAt(undefined);
    return fail(ECONNREFUSED);
  }

  /** A datagram socket that has a peer hears from nobody else. */
  private requireAcceptedBy({ peer }: Socket): void {
    if (peer && peer !== this) fail(EPERM);
  }

  private nameForCredentials(): void {
    if (this.passesCredentials && !this.closed) this.domain.bindAutomatically(this);
  }

  private stallOn(other: Socket): number {
    if (other.peer !== this && !this.closed) this.domain.stalled.add(this);
    return BLOCKED;
  }

  private madeRoom(files: readonly OpenFile[]): void {
    this.peer?.queue.wake();
    this.domain.wakeStalled();
    this.domain.inFlight.drop(files, this);
  }

  private get capacity(): number {
    return Math.min(this.buffers.output, SOCKET_CAPACITY);
  }

  private roomIn({ inbox }: Socket): number {
    return inbox.isFull ? 0 : Math.max(0, this.capacity - inbox.length);
  }
}
