import { LIMITS } from "../recording.js";

/** What a program writes, kept up to the limits. */
export class Output {
  text: string = "";
  lines: number = 0;
  omittedBytes: number = 0;
  private readonly decoder = new TextDecoder();
  private reportedUpTo = 0;

  write(bytes: Uint8Array): void {
    const room = LIMITS.outputCharacters - this.text.length;
    let end = 0;
    while (end < bytes.length && end < room && this.lines < LIMITS.outputLines) {
      if (bytes[end++] === 0x0a) this.lines++;
    }
    if (end > 0) this.text += this.decoder.decode(bytes.subarray(0, end), { stream: true });
    this.omittedBytes += bytes.length - end;
  }

  /** The lines that were completed since the last call. */
  takeLines(): string[] {
    const fresh = this.text.slice(this.reportedUpTo);
    const complete = fresh.slice(0, fresh.lastIndexOf("\n") + 1);
    this.reportedUpTo += complete.length;
    return complete.split(/\r*\n/).slice(0, -1);
  }
}
