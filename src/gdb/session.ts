import { inspectGuest } from "../inspect/index.js";
import type { Report } from "../inspect/report/report.js";
import { signalNumber } from "../linux/abi/signals.js";
import type { RunResult, Snapshot } from "../linux/index.js";
import type { Debuggee, Resumption, Stop } from "../linux/run/debuggee.js";
import { printable } from "../text/printable.js";
import { RemoteFiles } from "./files.js";
import { MACHINES } from "./machines.js";
import {
  bytesOf,
  frame,
  fromHex,
  hexByte,
  MAX_PACKET,
  PacketReader,
  parseNumbers,
  portion,
  shortenRuns,
  textFromHex,
  toBinary,
  toHex,
} from "./packets.js";
import { describeTarget, Registers } from "./registers.js";
import { fromGdbSignal, toGdbSignal } from "./signals.js";
import { blockAddress, monitor } from "./thread-locals.js";

const FEATURES = [
  `PacketSize=${MAX_PACKET.toString(16)}`,
  ...["features", "auxv", "threads", "exec-file"].map((object) => `qXfer:${object}:read+`),
  ...["QStartNoAckMode", "multiprocess", "swbreak", "exec-events", "no-resumed", "vContSupported"].map(
    (name) => `${name}+`,
  ),
].join(";");
const FAILED = "E01";
const OUTPUT_CHUNK = 1024;

/** Takes what the pattern captured. Gives no reply if that comes when the program stops. */
type Command = readonly [RegExp, (...parts: string[]) => string | undefined];

export interface Connection {
  send(text: string): void;
  close(): void;
}

/** One gdb's conversation with a debuggee, in all-stop mode. */
export class Session {
  private readonly reader = new PacketReader();
  private readonly files: RemoteFiles;
  private readonly pid: number;
  private acknowledges = true;
  private isOver = false;
  private knowsNoResumed = false;
  private lastSent = "";
  private selected: number;
  /** These hold until the program runs on. */
  private snapshot: Snapshot;
  private report: Report | undefined;

  private readonly commands: readonly Command[] = [
    [/^qSupported(.*)/, (offered) => this.agree(offered)],
    [/^QStartNoAckMode$/, () => this.stopAcknowledging()],
    [/^qAttached/, () => "0"],
    [/^qSymbol:/, () => "OK"],
    [/^\?$/, () => this.describe(this.debuggee.lastStop)],
    [/^qC$/, () => `QC${this.idOf(this.selected)}`],
    [/^Hg(.+)/, (id) => this.select(parseThread(id))],
    [/^Hc/, () => "OK"],
    [/^T(.+)/, (id) => status(this.snapshot.threads.some(({ tid }) => tid === parseThread(id)))],
    [/^qXfer:([\w-]+):read:[^:]*:(.*)/, (object, range) => this.transfer(object, range)],
    [/^g$/, () => toHex(this.registers().readAll())],
    [/^P(\w+)=(.*)/, (number, value) => this.writeRegister(number, value)],
    [/^m(.*)/, (range) => this.readMemory(range)],
    [/^M(.*):(.*)/, (range, data) => this.writeMemory(range, fromHex(data))],
    [/^([Zz])0,(.*)/, (action, place) => this.setBreakpoint(parseNumbers(place, 2)[0], action === "Z")],
    [/^vCont\?$/, () => "vCont;c;C;s;S"],
    [/^vCont;(.*)/, (actions) => this.resume(actions.split(";"))],
    [/^(c|C..)$/, (action) => this.resume([action])],
    [/^(s|S..)$/, (action) => this.resume([`${action}:${this.idOf(this.selected)}`, "c"])],
    [/^qGetTLSAddr:([^,]*),(.*)/, (id, place) => this.locate(parseThread(id), place)],
    [/^qRcmd,(.*)/, (line) => this.print(monitor(this.snapshot, textFromHex(line)))],
    [/^vFile:(\w+):(.*)/, (operation, text) => this.files.serve(operation, text)],
    [/^(?:k$|vKill;)/, () => this.leave(() => this.debuggee.kill())],
    [/^D/, () => this.leave(() => this.debuggee.detach())],
  ];

  constructor(
    private readonly debuggee: Debuggee,
    private readonly connection: Connection,
  ) {
    this.files = new RemoteFiles(debuggee);
    this.snapshot = debuggee.snapshot();
    this.pid = this.selected = this.snapshot.pid;
    debuggee.onStop = (stop) => {
      if (!debuggee.isAlive) return;
      this.snapshot = debuggee.snapshot();
      this.report = undefined;
      this.selected = stop.tid;
      this.send(stop.reason === "none-resumed" && this.knowsNoResumed ? "N" : this.describe(stop));
    };
  }

  receive(text: string): void {
    for (const arrival of this.reader.read(text)) {
      if (this.isOver) return;
      if (arrival === "interrupt") this.debuggee.interrupt();
      else if (typeof arrival === "object") this.serve(arrival.packet);
      else if (this.acknowledges) this.connection.send(arrival === "again" ? this.lastSent : "-");
      else if (arrival === "damaged") this.send(FAILED);
    }
  }

  programEnded({ outcome, status, signal = "SIGKILL" }: Pick<RunResult, "outcome" | "status" | "signal">): void {
    const number = signalNumber(signal) || Number(signal.slice("SIG".length));
    const end = outcome === "exited" ? `W${hexByte(status)}` : `X${hexByte(toGdbSignal(number))}`;
    if (!this.debuggee.isStopped) this.send(`${end};process:${this.pid.toString(16)}`);
    this.isOver = true;
  }

  private serve(packet: string): void {
    if (this.acknowledges) this.connection.send("+");
    const reply = this.answer(packet);
    if (reply !== undefined) this.send(reply);
  }

  private answer(packet: string): string | undefined {
    if (!this.debuggee.isStopped || !this.debuggee.isAlive) return FAILED;
    for (const [pattern, carryOut] of this.commands) {
      const parts = pattern.exec(packet);
      try {
        if (parts) return carryOut(...parts.slice(1));
      } catch {
        // Whatever was asked for, the program must not die of it.
        return FAILED;
      }
    }
    return "";
  }

  private send(packet: string): void {
    if (this.isOver) return;
    this.lastSent = frame(packet);
    this.connection.send(this.lastSent);
  }

  private agree(offered: string): string {
    this.knowsNoResumed = offered.split(/[:;]/).includes("no-resumed+");
    return FEATURES;
  }

  private stopAcknowledging(): string {
    this.acknowledges = false;
    return "OK";
  }

  private idOf(tid: number): string {
    return `p${this.pid.toString(16)}.${tid.toString(16)}`;
  }

  private select(tid: number | undefined): string {
    this.selected = tid ?? this.selected;
    return "OK";
  }

  private describe({ tid, signal, reason }: Stop): string {
    const detail =
      reason === "exec" ? `exec:${toHex(this.debuggee.path)};` : reason === "breakpoint" ? "swbreak:;" : "";
    return `T${hexByte(toGdbSignal(signal))}${detail}thread:${this.idOf(tid)};`;
  }

  private transfer(object: string, range: string): string {
    const [offset, length] = parseNumbers(range, 2);
    const contents = this.contentsOf(object);
    if (contents === undefined) return "";
    const bytes = bytesOf(contents);
    const part = portion(bytes, offset, length);
    return `${offset + part.length < bytes.length ? "m" : "l"}${toBinary(part)}`;
  }

  private contentsOf(object: string): Uint8Array | string | undefined {
    const { architecture, auxiliaryVector, threads } = this.snapshot;
    if (object === "features") return describeTarget(MACHINES[architecture]);
    if (object === "auxv") return auxiliaryVector;
    if (object === "exec-file") return this.debuggee.path;
    if (object !== "threads") return undefined;
    const quote = (name: string): string => printable(name).replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
    const entries = threads.map(({ tid, name }) => `<thread id="${this.idOf(tid)}" name="${quote(name)}"/>`);
    return `<threads>${entries.join("")}</threads>`;
  }

  private registers(): Registers {
    const sets = this.debuggee.registerSets(this.selected);
    if (!sets) throw new RangeError("no such thread");
    return new Registers(MACHINES[this.snapshot.architecture], sets);
  }

  private writeRegister(number: string, value: string): string {
    this.registers().write(parseNumbers(number, 1)[0], fromHex(value));
    return "OK";
  }

  private readMemory(range: string): string {
    const [address, length] = parseNumbers(range, 2);
    const bytes = this.debuggee.breakpoints.read(address, Math.min(length, MAX_PACKET / 2));
    return bytes.length ? shortenRuns(toHex(bytes)) : FAILED;
  }

  private writeMemory(range: string, bytes: Uint8Array): string {
    const [address, length] = parseNumbers(range, 2);
    return status(length === bytes.length && this.debuggee.breakpoints.write(address, bytes));
  }

  private setBreakpoint(address: number, isWanted: boolean): string {
    if (isWanted) return status(this.debuggee.breakpoints.insert(address));
    this.debuggee.breakpoints.remove(address);
    return "OK";
  }

  /** The first action that names a thread, or names none, is the one for it. */
  private resume(texts: readonly string[]): string | undefined {
    const actions = texts.map(parseAction);
    const choose = (thread: number): Resumption | undefined => actions.find(({ tid = thread }) => tid === thread);
    if (!this.snapshot.threads.some(({ tid }) => choose(tid))) return FAILED;
    this.debuggee.resume(choose);
    return undefined;
  }

  private locate(tid: number | undefined, place: string): string {
    const [offset, entry] = parseNumbers(place, 2);
    this.report ??= inspectGuest(this.snapshot);
    const block = blockAddress(this.snapshot, this.report, tid ?? this.selected, entry);
    return block === undefined ? FAILED : (block + offset).toString(16);
  }

  private print(text: string): string {
    const bytes = bytesOf(text);
    for (let at = 0; at < bytes.length; at += OUTPUT_CHUNK)
      this.send(`O${toHex(bytes.subarray(at, at + OUTPUT_CHUNK))}`);
    return "OK";
  }

  private leave(part: () => void): undefined {
    this.send("OK");
    this.isOver = true;
    part();
    this.connection.close();
  }
}

function status(succeeded: boolean): string {
  return succeeded ? "OK" : FAILED;
}

/** Undefined for any thread, or all. */
function parseThread(id: string): number | undefined {
  const tid = id.replace(/^p[^.]*\.?/, "");
  return ["", "0", "-1"].includes(tid) ? undefined : parseNumbers(tid, 1)[0];
}

function parseAction(text: string): Resumption & { readonly tid: number | undefined } {
  const [, action, id = ""] = /^([cs]|[CS][\da-f]{2})(?::(.+))?$/.exec(text) ?? [];
  if (!action) throw new RangeError("no such action");
  const [signal = 0] = fromHex(action.slice(1));
  return { step: /^s/i.test(action), signal: fromGdbSignal(signal), tid: parseThread(id) };
}
