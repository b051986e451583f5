import { EIO, ENOSPC, ENXIO, fail } from "../../abi/errno.js";
import { SIGCONT, SIGHUP } from "../../abi/signals.js";
import { BLOCKED, WaitQueue } from "../../base/wait.js";
import type { Kernel } from "../../tasks/kernel.js";
import type { Thread } from "../../tasks/thread.js";
import { O_NOCTTY, POLLHUP, READABLE, WRITABLE } from "../constants.js";
import { ByteQueue } from "../open/byte-queue.js";
import { type OpenFile, WaitableFile } from "../open/open-file.js";
import type { Entry } from "../tree/entry.js";
import type { Caller } from "../tree/inode.js";
import { Terminal, type TerminalEnd } from "./terminal.js";

const MAX_TERMINALS = 256;
const SCREEN_CAPACITY = 0x10000;

/** The terminals of one run, by their number in /dev/pts. */
export class Terminals extends Map<number, Terminal> {
  controlling(caller: Caller): Terminal | undefined {
    return caller && [...this.values()].find(({ session }) => session === caller.process.session);
  }

  /** Opens /dev/tty. */
  openControlling(entry: Entry, flags: number, caller: Caller): OpenFile {
    return (this.controlling(caller) ?? fail(ENXIO)).open(entry, flags, caller);
  }

  /** Opens /dev/ptmx. */
  openMaster(kernel: Kernel, time: bigint, entry: Entry, flags: number): OpenFile {
    let number = 0;
    while (this.has(number)) number++;
    if (number >= MAX_TERMINALS) fail(ENOSPC);
    const terminal = new PseudoTerminal(kernel, time, number, this);
    this.set(number, terminal);
    return new MasterFile(entry, flags, terminal);
  }
}

/** A terminal whose keyboard and screen are another program. */
export class PseudoTerminal extends Terminal {
  session: number | undefined;
  foregroundGroup: number = 0;
  locked: boolean = true;
  readonly screen: ByteQueue = new ByteQueue();
  readonly masterQueue: WaitQueue = new WaitQueue();
  /** Undefined until the first. */
  private openings: number | undefined;

  constructor(
    kernel: Kernel,
    time: bigint,
    number: number,
    private readonly terminals: Terminals,
  ) {
    super(kernel, time, number, new WaitQueue());
  }

  /** Whether programs have used the terminal and all have left. */
  get abandoned(): boolean {
    return this.openings === 0;
  }

  override open(entry: Entry, flags: number, caller: Caller): OpenFile {
    if (this.locked || this.hungUp) fail(EIO);
    if (caller && !(flags & O_NOCTTY)) this.claim(caller);
    this.openings = (this.openings ?? 0) + 1;
    return super.open(entry, flags, caller);
  }

  override closed(): void {
    this.openings = (this.openings ?? 1) - 1;
    this.masterQueue.wake();
  }

  /** Becomes the controlling terminal of a session leader that has none. */
  claim(thread: Thread): boolean {
    const { pid, session, group } = thread.process;
    const taken = this.session !== undefined && this.kernel.processes.has(this.session);
    if (pid !== session || taken || this.terminals.controlling(thread)) return false;
    this.session = session;
    this.foregroundGroup = group;
    return true;
  }

  override read(into: Uint8Array, thread: Thread): number {
    const count = super.read(into, thread);
    if (count > 0) this.masterQueue.wake();
    return count;
  }

  override write(data: Uint8Array, thread: Thread): number {
    return this.hungUp ? fail(EIO) : super.write(data, thread);
  }

  hangUp(): void {
    this.hungUp = true;
    this.terminals.delete(this.number);
    if (this.session !== undefined)
      for (const signal of [SIGHUP, SIGCONT]) this.kernel.signalGroup(this.session, signal);
    this.session = undefined;
    this.queue.wake();
  }

  protected get congested(): boolean {
    return this.screen.length >= SCREEN_CAPACITY;
  }

  protected display(data: Uint8Array): void {
    // Only echoes come when the screen is full, and Linux drops those too.
    if (!this.congested) this.screen.push(data);
    this.masterQueue.wake();
  }

  protected wantInput(): void {}
}

export class MasterFile extends WaitableFile implements TerminalEnd {
  constructor(
    entry: Entry,
    flags: number,
    readonly terminal: PseudoTerminal,
  ) {
    super(entry, flags, terminal.masterQueue);
  }

  override read(into: Uint8Array): number {
    const { screen, abandoned, queue } = this.terminal;
    if (screen.length === 0) return abandoned ? fail(EIO) : BLOCKED;
    queue.wake();
    return screen.take(into);
  }

  override write(data: Uint8Array): number {
    const { discipline, queue } = this.terminal;
    const keys = data.subarray(0, discipline.room);
    for (const key of keys) discipline.acceptKey(key);
    queue.wake();
    return keys.length || BLOCKED;
  }

  override poll(): number {
    const { screen, discipline, abandoned } = this.terminal;
    return (screen.length > 0 ? READABLE : 0) | (discipline.room > 0 ? WRITABLE : 0) | (abandoned ? POLLHUP : 0);
  }

  override available(): number {
    return this.terminal.screen.length;
  }

  protected override close(): void {
    this.terminal.hangUp();
  }
}
