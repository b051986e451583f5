/** A source of random bytes for guests. */
export interface Entropy {
  fill(bytes: Uint8Array): void;
}

/** The most that `getRandomValues` gives at once. */
const HOST_CHUNK = 0x10000;

export const hostEntropy: Entropy = {
  fill(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += HOST_CHUNK) {
      bytes.set(crypto.getRandomValues(new Uint8Array(Math.min(HOST_CHUNK, bytes.length - at))), at);
    }
  },
};

/** A counter put through a mixing function: repeatable, and no good for secrets. */
export class SeededRandom implements Entropy {
  constructor(private state: number) {}

  /** 32 random bits, unsigned. */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    const first = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
    return (second ^ (second >>> 16)) >>> 0;
  }

  fill(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at++) bytes[at] = this.next();
  }
}
