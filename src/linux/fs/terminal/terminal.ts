import { EIO, ERESTARTSYS, fail } from "../../abi/errno.js";
import { POLLHUP, READABLE, WRITABLE } from "../../abi/files/constants.js";
import { type Termios, TOSTOP, translatesNewlines, VMIN, VTIME } from "../../abi/files/termios.js";
import { SIGTTIN, SIGTTOU, SIGWINCH } from "../../abi/signals.js";
import { BLOCKED, type WaitQueue } from "../../base/wait.js";
import type { Caller } from "../base/caller.js";
import type { InodeSource } from "../base/inode-source.js";
import { Device } from "../open/devices.js";
import type { Entry } from "../tree/entry.js";
import { type OpenFile, WaitableFile } from "../tree/open-file.js";
import type { Jobs } from "./jobs.js";
import { LineDiscipline } from "./line-discipline.js";

const PTS_MAJOR = 136;
const LF = 10;
const CR_LF = [13, LF];
/** How much one write hands on before back-pressure is looked at again. */
const WRITE_SIZE = 4096;

export type WindowSize = Readonly<Record<"row" | "col" | "xpixel" | "ypixel", number>>;

/** The side of a terminal that programs run on: /dev/pts/N. Subclasses are the keyboard and screen. */
export abstract class Terminal extends Device {
  readonly discipline: LineDiscipline = new LineDiscipline(
    (bytes) => this.output(Uint8Array.from(bytes)),
    (signal) => this.signalForeground(signal),
    (stopped) => this.stopOutput("key", stopped),
  );
  window: WindowSize = { row: 0, col: 0, xpixel: 0, ypixel: 0 };
  /** The session it is the controlling terminal of, and the group that may read it. */
  abstract session: number | undefined;
  abstract foregroundGroup: number;
  hungUp: boolean = false;
  /** What has stopped output. */
  protected readonly stops: Set<"key" | "call"> = new Set();

  constructor(
    protected readonly jobs: Jobs,
    inodes: InodeSource,
    readonly number: number,
    readonly queue: WaitQueue,
  ) {
    super(inodes, PTS_MAJOR, number, (entry, flags) => new TerminalFile(entry, flags, this));
  }

  /** Whether the screen is behind, so that writers must wait. */
  protected abstract get congested(): boolean;

  /** Takes all of `data`, after output processing. */
  protected abstract display(data: Uint8Array): void;

  /** A program wants input, or has made room for more. */
  protected abstract wantInput(): void;

  /** A `TerminalFile` was closed. */
  closed(): void {}

  configure(settings: Termios): void {
    this.discipline.settings = settings;
    this.queue.wake();
  }

  stopOutput(cause: "key" | "call", stopped: boolean): void {
    if (stopped) this.stops.add(cause);
    else if (this.stops.delete(cause)) this.queue.wake();
  }

  /** Sends the other side the character at `index`, as tcflow does to stop or start it. */
  sendCharacter(index: number): void {
    const character = this.discipline.settings.characters[index];
    if (character !== 0) this.display(Uint8Array.of(character));
  }

  resize(window: WindowSize): void {
    if (Object.entries(window).every(([name, size]) => size === this.window[name as keyof WindowSize])) return;
    this.window = window;
    this.signalForeground(SIGWINCH);
  }

  signalForeground(signal: number): void {
    if (this.session !== undefined) this.jobs.signalGroup(this.foregroundGroup, signal);
  }

  /** Job control: a background process is sent `signal`, and makes its call again when it is continued. */
  requireForeground(caller: Caller, signal: number, refusal: number = EIO): void {
    const { session, group } = caller.process;
    if (session !== this.session || group === this.foregroundGroup) return;
    const ignored = caller.ignoresOrBlocks(signal);
    if (ignored && signal === SIGTTOU) return;
    if (ignored || caller.process.isGroupOrphaned) fail(refusal);
    this.jobs.signalGroup(group, signal);
    fail(ERESTARTSYS);
  }

  read(into: Uint8Array, caller: Caller): number {
    this.requireForeground(caller, SIGTTIN);
    if (!this.discipline.canRead(into.length)) this.wantInput();
    const count = this.discipline.read(into);
    return count === BLOCKED && this.hungUp ? 0 : count;
  }

  write(data: Uint8Array, caller: Caller): number {
    if (this.discipline.settings.local & TOSTOP) this.requireForeground(caller, SIGTTOU);
    if (!this.takesOutput) return BLOCKED;
    this.output(data.subarray(0, WRITE_SIZE));
    return Math.min(data.length, WRITE_SIZE);
  }

  poll(wanted: number): number {
    const { discipline } = this;
    if (wanted & READABLE && !discipline.canRead()) this.wantInput();
    return (discipline.canRead() ? READABLE : 0) | (this.takesOutput ? WRITABLE : 0) | (this.hungUp ? POLLHUP : 0);
  }

  private get takesOutput(): boolean {
    return !this.congested && this.stops.size === 0;
  }

  protected output(data: Uint8Array): void {
    this.display(translatesNewlines(this.discipline.settings) ? replaceLineFeeds(data, CR_LF) : data);
  }
}

/** Either side of a terminal. */
export interface TerminalEnd extends OpenFile {
  readonly terminal: Terminal;
}

export class TerminalFile extends WaitableFile implements TerminalEnd {
  constructor(
    entry: Entry,
    flags: number,
    readonly terminal: Terminal,
  ) {
    super(entry, flags, terminal.queue);
  }

  override get readTimeout(): number | undefined {
    const { canonical, settings } = this.terminal.discipline;
    return canonical || settings.characters[VMIN] > 0 ? undefined : settings.characters[VTIME] * 100;
  }

  override read(into: Uint8Array, caller: Caller): number {
    return this.terminal.read(into, caller);
  }

  override write(data: Uint8Array, caller: Caller): number {
    return this.terminal.write(data, caller);
  }

  override poll(wanted: number): number {
    return this.terminal.poll(wanted);
  }

  override available(): number {
    this.terminal.poll(READABLE);
    return this.terminal.discipline.available;
  }

  protected override close(): void {
    this.terminal.closed();
  }
}

export function replaceLineFeeds(data: Uint8Array, replacement: readonly number[]): Uint8Array {
  if (!data.includes(LF)) return data;
  return Uint8Array.from(Array.from(data).flatMap((byte) => (byte === LF ? replacement : byte)));
}
