import { ByteQueue } from "../base/byte-queue.js";
import type { OpenFile } from "../tree/open-file.js";

const MAX_MESSAGES = 512;

/** What travels with some bytes. */
export interface Envelope {
  /** The sender's name, which is empty if it has none. */
  readonly from: Uint8Array;
  /** The sending process, or 0 if nobody had asked for credentials. */
  readonly pid: number;
  readonly files: readonly OpenFile[];
}

interface Message {
  length: number;
  envelope: Envelope;
}

/** What a socket has been sent. In a stream, only files and a change of sender mark off one message from the next. */
export class Inbox {
  private readonly bytes = new ByteQueue();
  private readonly messages: Message[] = [];

  constructor(private readonly isStream: boolean) {}

  get length(): number {
    return this.bytes.length;
  }

  get isEmpty(): boolean {
    return this.messages.length === 0;
  }

  get isFull(): boolean {
    return this.messages.length >= MAX_MESSAGES;
  }

  get firstLength(): number {
    return this.messages[0]?.length ?? 0;
  }

  push(data: Uint8Array, envelope: Envelope): void {
    this.bytes.push(data);
    const last = this.isStream && envelope.files.length === 0 ? this.messages.at(-1) : undefined;
    if (last?.envelope.pid === envelope.pid && last.envelope.files.length === 0) last.length += data.length;
    else this.messages.push({ length: data.length, envelope });
  }

  /** There must be a message. Unless this only peeks, the files in the envelope are the caller's to drop. */
  take(into: Uint8Array, peek: boolean, fromOneSender: boolean): [count: number, Envelope] {
    const { messages } = this;
    let { length, envelope } = messages[0];
    let reached = 1;
    while (this.isStream && reached < messages.length && length < into.length && envelope.files.length === 0) {
      const next = messages[reached];
      if (fromOneSender && next.envelope.pid !== envelope.pid) break;
      length += next.length;
      envelope = next.envelope;
      reached++;
    }
    const count = this.bytes.peek(into, length);
    if (peek) return [count, envelope];
    messages.splice(0, reached);
    const left = this.isStream ? length - count : 0;
    if (left > 0) messages.unshift({ length: left, envelope: { ...envelope, files: [] } });
    this.bytes.skip(length - left);
    return [count, envelope];
  }

  /** Returns the files, for the caller to drop. */
  clear(): OpenFile[] {
    const files = this.messages.flatMap(({ envelope }) => envelope.files);
    this.bytes.clear();
    this.messages.length = 0;
    return files;
  }
}
