import {
  DEFAULT_TERMIOS,
  ECHO,
  ICANON,
  ISIG,
  IUTF8,
  type Termios,
  translatesNewlines,
} from "../../abi/files/termios.js";
import { SIGTSTP } from "../../abi/signals.js";
import { BLOCKED, WaitQueue } from "../../base/wait.js";
import { ByteQueue } from "../base/byte-queue.js";
import type { InodeSource } from "../base/inode-source.js";
import { unlessRefused } from "../base/refusal.js";
import { drainInto, type Sink, type Source } from "../open/streams.js";
import type { Jobs } from "./jobs.js";
import { replaceLineFeeds, Terminal } from "./terminal.js";

const COOKED = ICANON | ECHO | ISIG;
/** Moves down a line and stays in the column, which a line feed cannot where it is always turned into two bytes. */
const INDEX = [0x1b, 0x44];
/** In milliseconds. A screen that is stuck must not keep a run from ending. */
const DRAIN_TIMEOUT = 2000;
const DRAIN_INTERVAL = 5;

/** What the guest's terminal is connected to. */
export interface ConsoleConnection {
  readonly keyboard: Source;
  readonly screen: Sink;
  readonly rows: number;
  readonly columns: number;
  /**
   * Present if that is itself a terminal. It then edits lines and sends signals until it is made raw, and always
   * translates line feeds.
   */
  setRaw?(raw: boolean): void;
}

/** The terminal that the first program starts on. */
export class Console extends Terminal {
  /** Stops the runner itself until the user continues it. */
  suspendHost: (() => void) | undefined;
  private readonly backlog = new ByteQueue();
  private readonly buffer = new Uint8Array(4096);
  private firstSession: number | undefined;
  private hostEdits: boolean;
  private disconnected: boolean = false;

  constructor(
    jobs: Jobs,
    inodes: InodeSource,
    private readonly connection: ConsoleConnection,
    /** The way to the connection's screen. */
    private readonly screen: Sink,
  ) {
    super(jobs, inodes, 0, new WaitQueue(true));
    this.window = { ...this.window, row: connection.rows, col: connection.columns };
    this.hostEdits = connection.setRaw !== undefined;
    this.discipline.settings = { ...DEFAULT_TERMIOS, input: DEFAULT_TERMIOS.input | IUTF8 };
    connection.keyboard.queue.add({
      wake: () => this.hostWoke(),
      isWaiting: () => this.watchesKeys || this.queue.isAwaited,
    });
    screen.queue.add({ wake: () => this.hostWoke() });
  }

  /** Ctrl-C must reach a program that never reads, so keys are taken from when there is a program to send it to. */
  start(): void {
    if (!this.hostEdits) this.hostWoke();
  }

  get session(): number | undefined {
    this.firstSession ??= this.jobs.processes.values().next().value?.session;
    return this.firstSession;
  }

  get foregroundGroup(): number {
    return this.jobs.foregroundGroup;
  }

  set foregroundGroup(group: number) {
    this.jobs.foregroundGroup = group;
  }

  override configure(settings: Termios): void {
    super.configure(settings);
    const hostEdits = this.connection.setRaw !== undefined && (settings.local & COOKED) === COOKED;
    if (hostEdits !== this.hostEdits) this.connection.setRaw?.(!hostEdits);
    this.hostEdits = hostEdits;
    this.hostWoke();
  }

  override signalForeground(signal: number): void {
    const first = this.jobs.processes.values().next().value;
    if (signal !== SIGTSTP || first?.group !== this.foregroundGroup) super.signalForeground(signal);
    else if ([...first.threads].some((thread) => !thread.ignoresOrBlocks(signal))) this.suspendHost?.();
  }

  /** Shows what is still to be shown, and gives the host its terminal back. */
  async disconnect(): Promise<void> {
    this.disconnected = true;
    if (!this.hostEdits) this.connection.setRaw?.(false);
    for (let waited = 0; this.backlog.length > 0 && waited < DRAIN_TIMEOUT; waited += DRAIN_INTERVAL) {
      await new Promise((resolve) => setTimeout(resolve, DRAIN_INTERVAL));
    }
  }

  protected get congested(): boolean {
    return this.backlog.length > 0;
  }

  protected override output(data: Uint8Array): void {
    if (!this.connection.setRaw) super.output(data);
    else this.display(translatesNewlines(this.discipline.settings) ? data : replaceLineFeeds(data, INDEX));
  }

  protected display(data: Uint8Array): void {
    this.backlog.push(data);
    drainInto(this.screen, this.backlog);
  }

  protected wantInput(): void {
    const { discipline } = this;
    while (!this.hungUp && discipline.room > 0) {
      const count = unlessRefused(() => this.connection.keyboard.read(this.buffer.subarray(0, discipline.room))) ?? 0;
      if (count === BLOCKED) return;
      const typed = this.buffer.subarray(0, count);
      if (this.hostEdits) discipline.acceptLine(typed);
      else if (count === 0) this.endInput();
      else for (const key of typed) discipline.acceptKey(key);
      this.queue.wake();
      if (this.hostEdits) return;
    }
  }

  /** With no keys to come, none can start output again. */
  private endInput(): void {
    this.hungUp = true;
    this.stopOutput("key", false);
  }

  private get watchesKeys(): boolean {
    if (this.hostEdits || this.disconnected) return false;
    return (this.discipline.settings.local & ISIG) !== 0 || this.stops.has("key");
  }

  private hostWoke(): void {
    drainInto(this.screen, this.backlog);
    if (this.watchesKeys) this.wantInput();
    this.queue.wake();
  }
}
