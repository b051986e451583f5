import { decodeBytes } from "../../abi/user-memory.js";
import { ByteQueue } from "./byte-queue.js";

/** "look" is a stat, or an opening as C libraries do theirs; "read" is one that the program itself chose. */
export type Intent = "look" | "read" | "write";

export interface Denial {
  /** Absolute, in the guest's tree. */
  readonly path: string;
  readonly intent: Intent;
  /** The guest wrote to standard output afterwards, so it may well have done without. */
  readonly hasLaterOutput: boolean;
  /** The end of what it wrote to standard error afterwards. */
  readonly laterStderr: string;
}

/** What is known of a guest that failed. */
export interface Failure {
  /** Newest first. */
  readonly denials: readonly Denial[];
  readonly args: readonly string[];
  /** The ends of what it wrote to descriptors 1 and 2. */
  readonly output: string;
  readonly stderr: string;
}

const REMEMBERED = 256;
const REMEMBERED_BYTES = 2048;

/** The latest paths that failed and that a grant might have made work, and what the guest had to say. */
export class Denials {
  private readonly paths = new Map<string, { intent: Intent; outputs: number; stderrLength: number }>();
  private outputs: number = 0;
  /** In bytes. */
  private stderrLength: number = 0;
  private readonly output = new ByteQueue();
  private readonly stderr = new ByteQueue();

  note(path: string, intent: Intent): void {
    const earlier = this.paths.get(path)?.intent;
    this.paths.delete(path);
    const strongest = earlier === "write" || intent === "look" ? (earlier ?? intent) : intent;
    this.paths.set(path, { intent: strongest, outputs: this.outputs, stderrLength: this.stderrLength });
    if (this.paths.size > REMEMBERED) this.paths.delete(this.paths.keys().next().value as string);
  }

  noteWrite(fd: number, data: Uint8Array): void {
    if (fd !== 1 && fd !== 2) return;
    if (fd === 1) this.outputs++;
    else this.stderrLength += data.length;
    const tail = fd === 1 ? this.output : this.stderr;
    tail.push(data.length > REMEMBERED_BYTES ? data.subarray(-REMEMBERED_BYTES) : data);
    tail.skip(Math.max(0, tail.length - REMEMBERED_BYTES));
  }

  describe(args: readonly string[]): Failure {
    const denials = Array.from(this.paths, ([path, { intent, outputs, stderrLength }]) => ({
      path,
      intent,
      hasLaterOutput: outputs < this.outputs,
      laterStderr: textOf(this.stderr, this.stderrLength - stderrLength),
    }));
    return { denials: denials.reverse(), args, output: textOf(this.output), stderr: textOf(this.stderr) };
  }
}

function textOf(queue: ByteQueue, last: number = queue.length): string {
  const bytes = new Uint8Array(queue.length);
  queue.peek(bytes);
  return decodeBytes(bytes.subarray(Math.max(0, bytes.length - last)));
}
