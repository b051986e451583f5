import { EIO, ERESTARTSYS, fail } from "../../abi/errno.js";
import { SIGTTIN, SIGTTOU, SIGWINCH } from "../../abi/signals.js";
import { BLOCKED, type WaitQueue } from "../../base/wait.js";
import type { Kernel } from "../../tasks/kernel.js";
import type { Thread } from "../../tasks/thread.js";
import { POLLHUP, READABLE, WRITABLE } from "../constants.js";
import { type OpenFile, WaitableFile } from "../open/open-file.js";
import { Device } from "../special/devices.js";
import type { Entry } from "../tree/entry.js";
import { LineDiscipline } from "./line-discipline.js";
import { type Termios, TOSTOP, translatesNewlines, VMIN, VTIME } from "./termios.js";

const PTS_MAJOR = 136;
const LF = 10;
const CR_LF = [13, LF];
/** How much one write hands on before back-pressure is looked at again. */
const WRITE_SIZE = 4096;

/** Rows, columns, and width and height in pixels. */
export type WindowSize = readonly number[];

/** The side of a terminal that programs run on: /dev/pts/N. Subclasses are the keyboard and screen. */
export abstract class Terminal extends Device {
  readonly discipline: LineDiscipline = new LineDiscipline(
    (bytes) => this.output(Uint8Array.from(bytes)),
    (signal) => this.signalForeground(signal),
  );
  window: WindowSize = [0, 0, 0, 0];
  /** The session it is the controlling terminal of, and the group that may read it. */
  abstract session: number | undefined;
  abstract foregroundGroup: number;
  protected hungUp: boolean = false;

  constructor(
    protected readonly kernel: Kernel,
    time: bigint,
    readonly number: number,
    readonly queue: WaitQueue,
  ) {
    super(time, PTS_MAJOR, number, (entry, flags) => new TerminalFile(entry, flags, this));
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

  resize(window: WindowSize): void {
    if (window.every((size, index) => size === this.window[index])) return;
    this.window = window;
    this.signalForeground(SIGWINCH);
  }

  signalForeground(signal: number): void {
    if (this.session !== undefined) this.kernel.signalGroup(this.foregroundGroup, signal);
  }

  /** Job control: a background process is sent `signal`, and makes its call again when it is continued. */
  requireForeground(thread: Thread, signal: number): void {
    const { session, group } = thread.process;
    if (session !== this.session || group === this.foregroundGroup) return;
    const ignored = thread.ignoresOrBlocks(signal);
    if (ignored && signal === SIGTTOU) return;
    if (ignored) fail(EIO);
    this.kernel.signalGroup(group, signal);
    fail(ERESTARTSYS);
  }

  read(into: Uint8Array, thread: Thread): number {
    this.requireForeground(thread, SIGTTIN);
    if (!this.discipline.canRead(into.length)) this.wantInput();
    const count = this.discipline.read(into);
    return count === BLOCKED && this.hungUp ? 0 : count;
  }

  write(data: Uint8Array, thread: Thread): number {
    if (this.discipline.settings.local & TOSTOP) this.requireForeground(thread, SIGTTOU);
    if (this.congested) return BLOCKED;
    this.output(data.subarray(0, WRITE_SIZE));
    return Math.min(data.length, WRITE_SIZE);
  }

  poll(wanted: number): number {
    const { discipline } = this;
    if (wanted & READABLE && !discipline.canRead()) this.wantInput();
    return (discipline.canRead() ? READABLE : 0) | (this.congested ? 0 : WRITABLE) | (this.hungUp ? POLLHUP : 0);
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

  override read(into: Uint8Array, thread: Thread): number {
    return this.terminal.read(into, thread);
  }

  override write(data: Uint8Array, thread: Thread): number {
    return this.terminal.write(data, thread);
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
