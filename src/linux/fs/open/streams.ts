import { EACCES, EPIPE, fail } from "../../abi/errno.js";
import { POLLHUP, POLLIN, POLLRDNORM, READABLE, S_IFIFO, WRITABLE } from "../../abi/files/constants.js";
import { encodeText } from "../../abi/user-memory.js";
import { BLOCKED, WaitQueue } from "../../base/wait.js";
import type { Input, Output } from "../../types.js";
import type { ByteQueue } from "../base/byte-queue.js";
import type { InodeSource } from "../base/inode-source.js";
import { unlessRefused } from "../base/refusal.js";
import type { Entry } from "../tree/entry.js";
import { PlainInode } from "../tree/inode.js";
import { WaitableFile } from "../tree/open-file.js";

/** Bytes from the host. After BLOCKED or "waiting", `queue` is woken when it is worth asking again. */
export interface Source {
  readonly queue: WaitQueue;
  /** 0 at the end. */
  read(into: Uint8Array): number;
  state(): "ready" | "waiting" | "ended";
  close(): void;
}

/** Bytes to the host. After BLOCKED or `congested`, `queue` is woken when it is worth trying again. */
export interface Sink {
  readonly queue: WaitQueue;
  readonly congested: boolean;
  write(data: Uint8Array): number;
  close(): void;
}

/** Writes as much of `backlog` as the sink takes now. What a broken sink cannot take is lost. */
export function drainInto(sink: Sink, backlog: ByteQueue): void {
  while (backlog.length > 0) {
    const part = new Uint8Array(backlog.length);
    backlog.peek(part);
    const count = unlessRefused(() => sink.write(part)) || part.length;
    if (count === BLOCKED) return;
    backlog.skip(count);
  }
}

export class InputSource implements Source {
  readonly queue: WaitQueue = new WaitQueue(true);
  private chunk: Uint8Array = new Uint8Array(0);
  private input: Exclude<Input, string | Uint8Array> | undefined;
  private reader: ReadableStreamDefaultReader<Uint8Array | string> | undefined;
  private iterator: AsyncIterator<Uint8Array | string> | undefined;
  private fetching: boolean = false;

  constructor(input: Input) {
    if (typeof input === "string" || input instanceof Uint8Array) this.chunk = toBytes(input);
    else this.input = input;
  }

  read(into: Uint8Array): number {
    if (this.state() === "waiting") return BLOCKED;
    const part = this.chunk.subarray(0, into.length);
    into.set(part);
    this.chunk = this.chunk.subarray(part.length);
    return part.length;
  }

  state(): "ready" | "waiting" | "ended" {
    if (this.chunk.length > 0) return "ready";
    if (!this.input) return "ended";
    if (!this.fetching) void this.fetch(this.input);
    return "waiting";
  }

  close(): void {
    this.input = undefined;
    this.reader?.releaseLock();
  }

  private async fetch(input: Exclude<Input, string | Uint8Array>): Promise<void> {
    this.fetching = true;
    try {
      if ("getReader" in input) this.reader ??= input.getReader();
      else this.iterator ??= input[Symbol.asyncIterator]();
      const next = await (this.reader?.read() ?? this.iterator?.next());
      if (!next || next.done) this.input = undefined;
      else this.chunk = toBytes(next.value);
    } catch {
      // To the guest, a stream that fails is a writer that died.
      this.input = undefined;
    }
    this.fetching = false;
    this.queue.wake();
  }
}

export class OutputSink implements Sink {
  readonly queue: WaitQueue = new WaitQueue(true);
  congested: boolean = false;
  private broken: boolean = false;
  private writer: WritableStreamDefaultWriter<Uint8Array> | undefined;

  constructor(private readonly output: Output | undefined) {}

  write(data: Uint8Array): number {
    if (this.congested) return BLOCKED;
    if (!this.broken) this.deliver(data);
    return this.broken ? fail(EPIPE) : data.length;
  }

  close(): void {
    this.writer?.releaseLock();
  }

  private deliver(data: Uint8Array): void {
    try {
      const result = this.send(data.slice());
      if (result instanceof Promise) void this.waitFor(result);
    } catch {
      this.broken = true;
    }
  }

  private send(bytes: Uint8Array): unknown {
    const { output } = this;
    if (typeof output !== "object") return output?.(bytes);
    if ("write" in output) {
      return new Promise<void>((resolve, reject) => {
        if (output.write(bytes, (error) => (error ? reject(error) : resolve())) !== false) resolve();
      });
    }
    this.writer ??= output.getWriter();
    return this.writer.write(bytes);
  }

  private async waitFor(delivery: Promise<unknown>): Promise<void> {
    this.congested = true;
    await delivery.catch(() => {
      this.broken = true;
    });
    this.congested = false;
    this.queue.wake();
  }
}

/** A standard stream, which the guest takes for a pipe. */
export class StreamInode extends PlainInode {
  constructor(
    inodes: InodeSource,
    private readonly stream: Source | Sink,
  ) {
    super(S_IFIFO | 0o600, inodes);
  }

  override open(entry: Entry, flags: number): WaitableFile {
    const { stream } = this;
    const file = "read" in stream ? new SourceFile(entry, flags, stream) : new SinkFile(entry, flags, stream);
    if ("read" in stream ? file.readable : file.writable) return file;
    file.release();
    fail(EACCES);
  }
}

class SourceFile extends WaitableFile {
  constructor(
    entry: Entry,
    flags: number,
    private readonly source: Source,
  ) {
    super(entry, flags, source.queue);
  }

  override read(into: Uint8Array): number {
    return this.source.read(into);
  }

  override poll(wanted: number): number {
    if (!(wanted & (POLLIN | POLLRDNORM))) return 0;
    return { ready: READABLE, waiting: 0, ended: POLLHUP }[this.source.state()];
  }

  override available(): number {
    return Number(this.source.state() === "ready");
  }
}

class SinkFile extends WaitableFile {
  constructor(
    entry: Entry,
    flags: number,
    private readonly sink: Sink,
  ) {
    super(entry, flags, sink.queue);
  }

  override write(data: Uint8Array): number {
    return this.sink.write(data);
  }

  override poll(): number {
    return this.sink.congested ? 0 : WRITABLE;
  }

  override available(): number {
    return 0;
  }
}

export function toBytes(data: Uint8Array | string): Uint8Array {
  return typeof data === "string" ? encodeText(data) : data;
}
