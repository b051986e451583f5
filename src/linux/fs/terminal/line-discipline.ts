import * as termios from "../../abi/files/termios.js";
import { SIGINT, SIGQUIT, SIGTSTP } from "../../abi/signals.js";
import { BLOCKED } from "../../base/wait.js";
import { ByteQueue } from "../base/byte-queue.js";

const CAPACITY = 4096;
const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const DEL = 127;
const CARET = 94;
const RUB_OUT = [8, SPACE, 8];
const SIGNAL_KEYS = [
  [termios.VINTR, SIGINT],
  [termios.VQUIT, SIGQUIT],
  [termios.VSUSP, SIGTSTP],
];

/** Turns keys into what a program reads: editing, echo and the keys that send signals. */
export class LineDiscipline {
  private current: termios.Termios = termios.DEFAULT_TERMIOS;
  private readonly ready = new ByteQueue();
  /** In canonical mode, the lengths of the lines in `ready`. An empty one reads as the end of the file. */
  private lines: number[] = [];
  private editing: number[] = [];
  private nextIsLiteral: boolean = false;

  constructor(
    private readonly echo: (bytes: number[]) => void,
    private readonly signal: (signal: number) => void,
    /** Told when a key stops output or starts it again. */
    private readonly stop: (stopped: boolean) => void,
  ) {}

  get settings(): termios.Termios {
    return this.current;
  }

  set settings(settings: termios.Termios) {
    const switched = (this.current.local ^ settings.local) & termios.ICANON;
    this.current = settings;
    if (!(settings.input & termios.IXON)) this.stop(false);
    if (!switched) return;
    this.ready.push(this.editing.splice(0));
    this.lines = this.canonical && this.ready.length > 0 ? [this.ready.length] : [];
  }

  get canonical(): boolean {
    return this.has(termios.ICANON);
  }

  get available(): number {
    return this.ready.length;
  }

  /** How many more keys can be taken now. */
  get room(): number {
    return Math.max(0, CAPACITY - Math.max(this.ready.length, this.lines.length));
  }

  /** Whether a read of `size` bytes would return some without waiting. */
  canRead(size: number = CAPACITY): boolean {
    if (this.canonical) return this.lines.length > 0;
    const { characters } = this.current;
    return this.ready.length >= (characters[termios.VTIME] ? 1 : Math.min(size, characters[termios.VMIN] || 1));
  }

  read(into: Uint8Array): number {
    if (!this.canRead(into.length)) return BLOCKED;
    if (!this.canonical) return this.ready.take(into);
    const count = this.ready.take(into, this.lines[0]);
    this.lines[0] -= count;
    if (this.lines[0] === 0) this.lines.shift();
    return count;
  }

  discard(): void {
    this.ready.clear();
    this.lines = [];
    this.editing = [];
  }

  /** Takes a line that was edited and echoed elsewhere. */
  acceptLine(line: ArrayLike<number>): void {
    this.ready.push(line);
    if (this.canonical) this.lines.push(line.length);
  }

  acceptKey(typed: number): void {
    const { input } = this.current;
    let key = input & termios.ISTRIP ? typed & 0x7f : typed;
    if (this.nextIsLiteral) {
      this.nextIsLiteral = false;
      this.insert(key);
      return;
    }
    if (this.controlsFlow(key) || this.sendsSignal(key) || (key === CR && input & termios.IGNCR)) return;
    if (key === CR && input & termios.ICRNL) key = LF;
    else if (key === LF && input & termios.INLCR) key = CR;
    if (this.canonical) {
      this.edit(key);
    } else {
      this.ready.push([key]);
      this.show(key);
    }
  }

  private controlsFlow(key: number): boolean {
    const { input } = this.current;
    if (!(input & termios.IXON)) return false;
    const starts = this.is(key, termios.VSTART);
    const stops = !starts && this.is(key, termios.VSTOP);
    if (starts || stops || input & termios.IXANY) this.stop(stops);
    return starts || stops;
  }

  private sendsSignal(key: number): boolean {
    const signal = SIGNAL_KEYS.find(([index]) => this.is(key, index))?.[1];
    if (!signal || !this.has(termios.ISIG)) return false;
    if (!this.has(termios.NOFLSH)) this.discard();
    this.stop(false);
    this.show(key);
    this.signal(signal);
    return true;
  }

  private edit(key: number): void {
    const { editing } = this;
    const extended = this.has(termios.IEXTEN);
    if (this.is(key, termios.VERASE)) {
      this.erase();
    } else if (this.is(key, termios.VKILL)) {
      while (editing.length > 0) this.erase();
    } else if (extended && this.is(key, termios.VWERASE)) {
      while (editing.length > 0 && !endsInWord(editing)) this.erase();
      while (endsInWord(editing)) this.erase();
    } else if (extended && this.is(key, termios.VLNEXT)) {
      this.nextIsLiteral = true;
    } else if (this.is(key, termios.VEOF)) {
      this.acceptLine(editing.splice(0));
    } else if (key === LF || this.is(key, termios.VEOL) || (extended && this.is(key, termios.VEOL2))) {
      if (key === LF && this.has(termios.ECHONL)) this.echo([LF]);
      else this.show(key);
      this.acceptLine([...editing.splice(0), key]);
    } else {
      this.insert(key);
    }
  }

  private insert(key: number): void {
    if (this.editing.length < CAPACITY - 1) this.editing.push(key);
    this.show(key);
  }

  private erase(): void {
    let key = this.editing.pop();
    while (key !== undefined && this.current.input & termios.IUTF8 && (key & 0xc0) === 0x80) key = this.editing.pop();
    if (key !== undefined && this.has(termios.ECHO)) this.echo(this.echoOf(key).flatMap(() => RUB_OUT));
  }

  private show(key: number): void {
    if (this.has(termios.ECHO)) this.echo(this.echoOf(key));
  }

  private echoOf(key: number): number[] {
    const isControl = (key < SPACE && key !== TAB && key !== LF) || key === DEL;
    return isControl && this.has(termios.ECHOCTL) ? [CARET, key ^ 0x40] : [key];
  }

  private has(localFlag: number): boolean {
    return (this.current.local & localFlag) !== 0;
  }

  /** A special character that is set to zero is turned off. */
  private is(key: number, index: number): boolean {
    return key !== 0 && this.current.characters[index] === key;
  }
}

function endsInWord(line: number[]): boolean {
  return line.length > 0 && /[\w\x80-\xff]/.test(String.fromCharCode(line[line.length - 1]));
}
