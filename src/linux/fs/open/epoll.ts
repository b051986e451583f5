import { EEXIST, EINVAL, ELOOP, ENOENT, ENOSPC, EPERM, fail } from "../../abi/errno.js";
import { POLLERR, POLLHUP, POLLIN, POLLOUT, READABLE } from "../../abi/files/constants.js";
import type { Waiter, WaitQueue } from "../../base/wait.js";
import type { Store } from "../base/store.js";
import type { OpenFile } from "../tree/open-file.js";
import { AnonymousFile } from "./anonymous-file.js";

const EPOLLEXCLUSIVE = 1 << 28;
const EPOLLWAKEUP = 1 << 29;
const EPOLLONESHOT = 1 << 30;
const EPOLLET = 1 << 31;
const EXCLUSIVE_EVENTS = POLLIN | POLLOUT | POLLERR | POLLHUP | EPOLLEXCLUSIVE | EPOLLWAKEUP | EPOLLET;
const MAX_NESTING = 4;
const WATCH_COST = 512;

export interface EpollEvent {
  readonly events: number;
  readonly data: bigint;
}

interface Watch extends Waiter {
  readonly file: OpenFile;
  /** Undefined once a one-shot watch has fired. */
  interest: EpollEvent | undefined;
  remove(): void;
}

export class Epoll extends AnonymousFile {
  /** A watch belongs to an open file and the descriptor it was added by, and lasts until that file is closed. */
  private readonly watches = new Map<OpenFile, Map<number, Watch>>();
  /** Those that may be ready. */
  private readonly pending = new Set<Watch>();
  private readonly watchers = new Set<Epoll>();

  constructor(private readonly store: Store) {
    super("eventpoll", 0);
  }

  override get queues(): WaitQueue[] {
    // Waiting on the host's queues as well tells the scheduler that this is no deadlock.
    const fromHost = [...this.watches.keys()].flatMap((file) => file.queues.filter((queue) => queue.external));
    return [this.queue, ...new Set(fromHost)];
  }

  add(file: OpenFile, fd: number, interest: EpollEvent): void {
    const queue = file.queue ?? fail(EPERM);
    if (interest.events & EPOLLEXCLUSIVE && (file instanceof Epoll || interest.events & ~EXCLUSIVE_EVENTS))
      fail(EINVAL);
    const byDescriptor = this.watches.get(file) ?? new Map<number, Watch>();
    if (byDescriptor.has(fd)) fail(EEXIST);
    if (file instanceof Epoll && this.depthAbove(file) + 1 + file.depthBelow() > MAX_NESTING) fail(ELOOP);
    if (!this.store.charge(WATCH_COST)) fail(ENOSPC);
    const watch: Watch = {
      file,
      interest,
      wake: () => {
        // Without this, one event would take every route through nested instances.
        if (file instanceof Epoll && this.pending.has(watch)) return;
        this.pending.add(watch);
        this.queue.wake();
      },
      remove: () => {
        stopListening();
        queue.remove(watch);
        this.pending.delete(watch);
        this.store.charge(-WATCH_COST);
        byDescriptor.delete(fd);
        if (byDescriptor.size > 0) return;
        this.watches.delete(file);
        if (file instanceof Epoll) file.watchers.delete(this);
      },
    };
    const stopListening = file.onClose(watch.remove);
    this.watches.set(file, byDescriptor.set(fd, watch));
    if (file instanceof Epoll) file.watchers.add(this);
    queue.add(watch);
    watch.wake();
  }

  modify(file: OpenFile, fd: number, interest: EpollEvent): void {
    if (interest.events & EPOLLEXCLUSIVE) fail(EINVAL);
    const watch = this.find(file, fd);
    if ((watch.interest?.events ?? 0) & EPOLLEXCLUSIVE) fail(EINVAL);
    watch.interest = interest;
    watch.wake();
  }

  remove(file: OpenFile, fd: number): void {
    this.find(file, fd).remove();
  }

  /** Hands up to `limit` events to `deliver`, and counts them. One for which that throws stays to be taken. */
  take(limit: number, deliver: (event: EpollEvent, index: number) => void): number {
    let count = 0;
    for (const watch of [...this.pending]) {
      if (count === limit) break;
      const events = eventsOf(watch);
      if (events && watch.interest) deliver({ events, data: watch.interest.data }, count++);
      this.pending.delete(watch);
      if (!events || !watch.interest) continue;
      if (watch.interest.events & EPOLLONESHOT) watch.interest = undefined;
      else if (!(watch.interest.events & EPOLLET)) this.pending.add(watch);
    }
    return count;
  }

  override poll(): number {
    for (const watch of this.pending) {
      if (eventsOf(watch)) return READABLE;
      this.pending.delete(watch);
    }
    return 0;
  }

  protected override close(): void {
    for (const byDescriptor of this.watches.values()) for (const watch of byDescriptor.values()) watch.remove();
  }

  private find(file: OpenFile, fd: number): Watch {
    return this.watches.get(file)?.get(fd) ?? fail(ENOENT);
  }

  /** How many instances watch this one through each other; too many if `added` is among them. */
  private depthAbove(added: Epoll): number {
    return longestChain(this, (epoll) => (epoll === added ? fail(ELOOP) : epoll.watchers));
  }

  private depthBelow(): number {
    return longestChain(this, (epoll) => [...epoll.watches.keys()].filter((file) => file instanceof Epoll));
  }
}

function eventsOf({ file, interest }: Watch): number {
  return interest ? file.poll(interest.events) & (interest.events | POLLERR | POLLHUP) : 0;
}

function longestChain(start: Epoll, next: (epoll: Epoll) => Iterable<Epoll>): number {
  let length = -1;
  for (let level = new Set([start]); level.size > 0; length++) {
    level = new Set([...level].flatMap((epoll) => [...next(epoll)]));
  }
  return length;
}
