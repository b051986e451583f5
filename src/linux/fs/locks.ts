import { EDEADLK, ENOLCK, fail } from "../abi/errno.js";
import { O_PATH } from "../abi/files/constants.js";
import { WaitQueue } from "../base/wait.js";
import type { OpenFile } from "./tree/open-file.js";

export interface Lock {
  /** The descriptor table for a POSIX lock; the open file for the other kinds. */
  readonly owner: object;
  /** Locks taken with flock(2) and with fcntl(2) ignore each other. */
  readonly family: "flock" | "record";
  readonly exclusive: boolean;
  readonly start: number;
  /** One past the last byte; Infinity for the rest of the file. */
  readonly end: number;
  readonly pid: number;
}

/** A lock that its owner is waiting for. */
interface Request {
  readonly file: OpenFile;
  readonly lock: Lock;
  stands(): boolean;
}

const MAX_LOCKS = 16384;

/** Advisory locks among the guest's processes. The host does not see them. */
export class Locks {
  readonly released: WaitQueue = new WaitQueue();
  private readonly byFile = new Map<string, Lock[]>();
  private readonly requests = new WeakMap<object, Request>();
  private count: number = 0;
  private readonly watched = new WeakSet<OpenFile>();

  conflict(file: OpenFile, wanted: Lock): Lock | undefined {
    return this.byFile
      .get(keyOf(file))
      ?.find((held) => held.owner !== wanted.owner && overlap(held, wanted) && (held.exclusive || wanted.exclusive));
  }

  /** Takes the lock in place of the owner's others in its range, unless it conflicts. */
  acquire(file: OpenFile, wanted: Lock): boolean {
    if (this.conflict(file, wanted)) return false;
    const key = keyOf(file);
    const locks = without(this.byFile.get(key) ?? [], wanted);

    this.update(key, merged(locks, wanted));
    if (wanted.owner === file && !this.watched.has(file)) {
      this.watched.add(file);
      file.onClose(() => this.releaseAll(file, file));
    }
    return true;
  }

  /** Notes that the owner of a POSIX lock waits for it, unless its holder waits, through others, for that owner. */
  await(request: Request): void {
    const seen = new Set<object>();
    for (let next: Request | undefined = request; next; ) {
      const holder: object | undefined = this.conflict(next.file, next.lock)?.owner;
      if (holder === request.lock.owner) fail(EDEADLK);
      if (!holder || seen.has(holder)) break;
      seen.add(holder);
      next = this.requests.get(holder);
      if (!next?.stands()) break;
    }
    this.requests.set(request.lock.owner, request);
  }

  release(file: OpenFile, range: Lock): void {
    const key = keyOf(file);
    this.update(key, without(this.byFile.get(key) ?? [], range));
  }

  releaseAll(file: OpenFile, owner: object): void {
    if (this.byFile.size === 0 || file.flags & O_PATH) return;
    const key = keyOf(file);
    const others = this.byFile.get(key)?.filter((lock) => lock.owner !== owner);
    if (others) this.update(key, others);
  }

  private update(key: string, locks: Lock[]): void {
    const count = this.count + locks.length - (this.byFile.get(key)?.length ?? 0);
    if (count > MAX_LOCKS) fail(ENOLCK);
    this.count = count;
    if (locks.length > 0) this.byFile.set(key, locks);
    else this.byFile.delete(key);
    this.released.wake();
  }
}

function keyOf(file: OpenFile): string {
  const { dev, ino } = file.stat();
  return `${dev}:${ino}`;
}

function overlap(a: Lock, b: Lock): boolean {
  return a.family === b.family && a.start < b.end && b.start < a.end;
}

/** Cuts `range` out of its owner's locks. */
function without(locks: Lock[], range: Lock): Lock[] {
  return locks.flatMap((lock) => {
    if (lock.owner !== range.owner || !overlap(lock, range)) return [lock];
    const remains = [
      { ...lock, end: range.start },
      { ...lock, start: range.end },
    ];
    return remains.filter(({ start, end }) => start < end);
  });
}

/** Adds a lock, joined with its like on either side. */
function merged(locks: Lock[], added: Lock): Lock[] {
  const alike = locks.filter(
    ({ owner, family, exclusive }) => owner === added.owner && family === added.family && exclusive === added.exclusive,
  );
  const before = alike.find(({ end }) => end === added.start);
  const after = alike.find(({ start }) => start === added.end);
  const joined = { ...added, start: (before ?? added).start, end: (after ?? added).end };
  return [...locks.filter((lock) => lock !== before && lock !== after), joined].sort((a, b) => a.start - b.start);
}
