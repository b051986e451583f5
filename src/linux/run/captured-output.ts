const MAX_BYTES = 16 << 20;

/** Keeps the start of a stream that the embedder gave no destination. */
export class CapturedOutput {
  private readonly decoder = new TextDecoder();
  private collected = "";
  private room = MAX_BYTES;

  readonly write = (bytes: Uint8Array): void => {
    const kept = bytes.subarray(0, this.room);
    this.room -= kept.length;
    this.collected += this.decoder.decode(kept, { stream: true });
  };

  finish(): string {
    return this.collected + this.decoder.decode();
  }
}
