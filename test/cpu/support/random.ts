/** Seeded operands that favour the values where instructions go wrong. */
export class Random {
  private state: number;

  constructor(seed: string) {
    this.state = [...seed].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 0x01000193), 1);
  }

  u32(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  }

  below(limit: number): number {
    return this.u32() % limit;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Uniform bits. */
  bits(count: number): bigint {
    let value = 0n;
    for (let made = 0; made < count; made += 32) value = (value << 32n) | BigInt(this.u32());
    return BigInt.asUintN(count, value);
  }

  /** Half the time uniform; otherwise small, or next to a power of two or its negative. */
  integer(width = 32): bigint {
    const kind = this.below(8);
    if (kind < 4) return this.bits(width);
    if (kind === 4) return BigInt.asUintN(width, BigInt(this.below(80) - 16));
    const power = kind === 5 ? this.below(width) : this.pick([0, 7, 8, 15, 16, 31, width - 1, width]);
    return BigInt.asUintN(width, this.pick([1n, -1n]) * (1n << BigInt(power)) + BigInt(this.below(3) - 1));
  }

  /** The bits of an IEEE 754 number: mostly moderate, often zero, subnormal, huge, infinite or NaN. */
  float(width: 32 | 64): bigint {
    const [exponentBits, fractionBits] = width === 32 ? [8, 23] : [11, 52];
    const top = 2 ** exponentBits - 1;
    const bias = top >> 1;
    const moderate = bias - 4 + this.below(12);
    const extreme = this.pick([0, 0, 1, top - 1, top, top]);
    const exponent = this.pick([
      moderate,
      moderate,
      moderate,
      bias + this.below(66),
      this.below(top),
      extreme,
      extreme,
    ]);
    const short = this.bits(4) << BigInt(fractionBits - 4);
    const fraction = this.pick([0n, short, this.bits(fractionBits), this.integer(fractionBits)]);
    return (this.bits(1) << BigInt(width - 1)) | (BigInt(exponent) << BigInt(fractionBits)) | fraction;
  }
}
