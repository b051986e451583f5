import fs from "node:fs";
import { createRequire } from "node:module";
import type * as Tty from "node:tty";
import type { ConsoleConnection } from "../fs/terminal/console.js";
import { attempt } from "./host-errors.js";
import { HostSink, HostSource } from "./host-streams.js";

/** node:tty brings in much of Node's networking, which a run without a terminal should not wait for. */
const tty = (): typeof Tty => createRequire(process.execPath)("node:tty");

const LINUX_DEV_NULL = 0x103;

export function isTerminal(fd: number): boolean {
  const stats = attempt(() => fs.fstatSync(fd));
  if (!stats?.isCharacterDevice() || (process.platform === "linux" && stats.rdev === LINUX_DEV_NULL)) return false;
  return tty().isatty(fd);
}

/** The terminal that the runner itself is on. */
export class HostConsole implements ConsoleConnection {
  readonly keyboard: HostSource;
  readonly screen: HostSink;
  private readonly input: number;
  private readonly output: number;
  private modes: Tty.ReadStream | undefined;
  private raw: boolean = false;

  /** `terminals` are those of descriptors 0 to 2 that are one. */
  constructor(terminals: readonly number[]) {
    this.input = terminals[0];
    this.output = terminals.find((fd) => fd > 0) ?? 0;
    this.keyboard = new HostSource(this.input);
    this.screen = new HostSink(this.output);
  }

  get rows(): number {
    return this.sized?.rows ?? 24;
  }

  get columns(): number {
    return this.sized?.columns ?? 80;
  }

  setRaw(raw: boolean): void {
    this.raw = raw;
    this.applyMode(raw);
  }

  /** Runs `stop`, which returns when the runner is continued, with the terminal as the user's shell expects it. */
  whileRestored(stop: () => void): void {
    if (this.raw) this.applyMode(false);
    stop();
    if (this.raw) this.applyMode(true);
  }

  close(): void {
    if (this.raw) this.setRaw(false);
    this.keyboard.close();
    this.screen.close();
  }

  private get sized(): Tty.WriteStream | undefined {
    return this.output === 0 ? undefined : this.output === 1 ? process.stdout : process.stderr;
  }

  private applyMode(raw: boolean): void {
    this.modes ??= this.input === 0 ? process.stdin : new (tty().ReadStream)(this.input);
    // A terminal that has hung up refuses, and the guest learns of that when it next reads.
    const ignore = (): void => {};
    this.modes.on("error", ignore).setRawMode(raw).off("error", ignore);
  }
}
