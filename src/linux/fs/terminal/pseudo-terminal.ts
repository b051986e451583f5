import { EIO, ENOSPC, ENXIO, fail } from "../../abi/errno.js";
import { O_ACCMODE, O_NOCTTY, O_WRONLY, POLLERR, POLLHUP, READABLE, WRITABLE } from "../../abi/files/constants.js";
import { CREAD, CS8, PARENB, type Termios } from "../../abi/files/termios.js";
import { SIGCONT, SIGHUP } from "../../abi/signals.js";
import { BLOCKED, WaitQueue } from "../../base/wait.js";
import { ByteQueue } from "../base/byte-queue.js";
import type { Caller } from "../base/caller.js";
import type { InodeSource } from "../base/inode-source.js";
import type { Entry } from "../tree/entry.js";
import { type OpenFile, WaitableFile } from "../tree/open-file.js";
import type { Jobs } from "./jobs.js";
import { Terminal, type TerminalEnd } from "./terminal.js";

const MAX_TERMINALS = 256;
const SCREEN_CAPACITY = 0x10000;

/** The terminals of one run, by their number in /dev/pts. */
export class Terminals extends Map<number, Terminal> {
  controlling(caller: Caller | undefined): Terminal | undefined {
    return caller && [...this.values()].find(({ session }) => session === caller.process.session);
  }

  /** Opens /dev/tty. */
  openControlling(entry: Entry, flags: number, caller: Caller | undefined): OpenFile {
    return (this.controlling(caller) ?? fail(ENXIO)).open(entry, flags, caller);
  }

  /** Opens /dev/ptmx. */
  openMaster(jobs: Jobs, inodes: InodeSource, entry: Entry, flags: number): OpenFile {
    let number = 0;
    while (this.has(number)) number++;
    if (number >= MAX_TERMINALS) fail(ENOSPC);
    const terminal = new PseudoTerminal(jobs, inodes, number, this);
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
    jobs: Jobs,
    inodes: InodeSource,
    number: number,
    private readonly terminals: Terminals,
  ) {
    super(jobs, inodes, number, new WaitQueue());
  }

  /** Whether programs have used the terminal and all have left. */
  get abandoned(): boolean {
    return this.openings === 0;
  }

  override open(entry: Entry, flags: number, caller: Caller | undefined): OpenFile {
    if (this.locked || this.hungUp) fail(EIO);
    if (caller && !(flags & O_NOCTTY) && (flags & O_ACCMODE) !== O_WRONLY) this.claim(caller);
    this.openings = (this.openings ?? 0) + 1;
    return super.open(entry, flags, caller);
  }

  override closed(): void {
    this.openings = (this.openings ?? 1) - 1;
    this.masterQueue.wake();
  }

  /** Becomes the controlling terminal of a session leader that has none. */
  claim(caller: Caller): boolean {
    const { pid, session, group } = caller.process;
    const taken = this.session !== undefined && this.jobs.processes.has(this.session);
    if (pid !== session || taken || this.terminals.controlling(caller)) return false;
    this.session = session;
    this.foregroundGroup = group;
    return true;
  }

  override read(into: Uint8Array, caller: Caller): number {
    const count = super.read(into, caller);
    if (count > 0) this.masterQueue.wake();
    return count;
  }

  override write(data: Uint8Array, caller: Caller): number {
    return this.hungUp ? fail(EIO) : super.write(data, caller);
  }

  override poll(wanted: number): number {
    return this.hungUp ? READABLE | WRITABLE | POLLERR | POLLHUP : super.poll(wanted);
  }

  /** It has no line on which bits could be dropped or checked. */
  override configure(settings: Termios): void {
    super.configure({ ...settings, control: (settings.control & ~PARENB) | CS8 | CREAD });
  }

  /** The session's leader gives the terminal up. */
  disown(): void {
    for (const signal of [SIGHUP, SIGCONT]) this.signalForeground(signal);
    this.session = undefined;
    this.foregroundGroup = 0;
  }

  hangUp(): void {
    this.hungUp = true;
    this.discipline.discard();
    this.terminals.delete(this.number);
    if (this.session !== undefined) for (const signal of [SIGHUP, SIGCONT]) this.jobs.signalGroup(this.session, signal);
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
