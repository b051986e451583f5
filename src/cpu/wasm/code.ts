import type { Width } from "./widths.js";

// biome-ignore format: a table
export const OP = {
  unreachable: 0x00, block: 0x02, loop: 0x03, if: 0x04, else: 0x05, end: 0x0b, br: 0x0c, brIf: 0x0d, brTable: 0x0e,
  return: 0x0f, call: 0x10, callIndirect: 0x11, returnCall: 0x12, returnCallIndirect: 0x13, drop: 0x1a, select: 0x1b,
  localGet: 0x20, localSet: 0x21, localTee: 0x22, load: 0x28, store: 0x36,
  i32Const: 0x41, i64Const: 0x42, f32Const: 0x43, f64Const: 0x44, v128Const: 0xfd_00c,
  eqz: 0x45, eq: 0x46, ne: 0x47, ltS: 0x48, gtU: 0x4b, leS: 0x4c, geU: 0x4f, i64Eq: 0x51, i64Ne: 0x52, i64GtU: 0x56,
  add: 0x6a, sub: 0x6b, mul: 0x6c, and: 0x71, or: 0x72, xor: 0x73, shl: 0x74, shrU: 0x76,
  i64Add: 0x7c, i64Sub: 0x7d, i64Or: 0x84, i64Xor: 0x85, i64Shl: 0x86, i64ShrU: 0x88, wrap: 0xa7, extendS: 0xac, extendU: 0xad,
} as const;

const NO_RESULT = 0x40;

/** A growing buffer of WebAssembly bytes. */
export class Code {
  private buffer = new Uint8Array(1024);
  length = 0;

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  unsigned(value: number): this {
    let rest = value >>> 0;
    for (; rest > 0x7f; rest >>>= 7) this.byte(rest | 0x80);
    return this.byte(rest);
  }

  signed(value: number): this {
    let rest = value | 0;
    for (; rest > 0x3f || rest < -0x40; rest >>= 7) this.byte(rest | 0x80);
    return this.byte(rest & 0x7f);
  }

  op(opcode: number): this {
    return opcode > 0xff ? this.byte(opcode >> 12).unsigned(opcode & 0xfff) : this.byte(opcode);
  }

  i32(value: number): this {
    return value >= 0 && value < 0x40 ? this.withImmediate(OP.i32Const, value) : this.byte(OP.i32Const).signed(value);
  }

  i64(value: bigint | number): this {
    this.byte(OP.i64Const);
    if (typeof value === "number") {
      let upper = value;
      for (; upper !== (upper | 0); upper = Math.floor(upper / 0x80)) this.byte((upper & 0x7f) | 0x80);
      return this.signed(upper);
    }
    let rest = BigInt.asIntN(64, value);
    for (; rest > 0x3fn || rest < -0x40n; rest >>= 7n) this.byte(Number(rest & 0x7fn) | 0x80);
    return this.byte(Number(rest & 0x7fn));
  }

  /** An i64 constant from two unsigned halves, the upper one below 2^31, without the cost of a BigInt. */
  i64Pair(high: number, low: number): this {
    this.byte(OP.i64Const);
    for (let upper = high, lower = low >>> 0; ; upper >>>= 7) {
      if (upper === 0 && lower < 0x40) return this.byte(lower);
      this.byte(lower | 0x80);
      lower = ((lower >>> 7) | (upper << 25)) >>> 0;
    }
  }

  /** Adds a constant to the i32 on the stack. */
  add(value: number): this {
    return this.i32(value).byte(OP.add);
  }

  get(local: number): this {
    return this.withImmediate(OP.localGet, local);
  }

  set(local: number): this {
    return this.withImmediate(OP.localSet, local);
  }

  tee(local: number): this {
    return this.withImmediate(OP.localTee, local);
  }

  load(width: Width, offset: number = 0): this {
    return this.op(width.load).withImmediate(0, offset);
  }

  store(width: Width, offset: number = 0): this {
    return this.op(width.store).withImmediate(0, offset);
  }

  load32(offset: number = 0): this {
    return this.byte(OP.load).withImmediate(0, offset);
  }

  store32(offset: number = 0): this {
    return this.byte(OP.store).withImmediate(0, offset);
  }

  block(): this {
    return this.withImmediate(OP.block, NO_RESULT);
  }

  loop(): this {
    return this.byte(OP.loop).byte(NO_RESULT);
  }

  if(): this {
    return this.withImmediate(OP.if, NO_RESULT);
  }

  end(): this {
    return this.byte(OP.end);
  }

  br(depth: number): this {
    return this.withImmediate(OP.br, depth);
  }

  brIf(depth: number): this {
    return this.byte(OP.brIf).unsigned(depth);
  }

  /** The last depth is the default. */
  brTable(depths: readonly number[]): this {
    this.byte(OP.brTable).unsigned(depths.length - 1);
    for (const depth of depths) this.unsigned(depth);
    return this;
  }

  call(index: number): this {
    return this.byte(OP.call).unsigned(index);
  }

  /** Writes the usual two-byte case without further calls, which are slow until the engine has optimised them. */
  private withImmediate(opcode: number, immediate: number): this {
    const { buffer, length } = this;
    if (immediate > 0x7f || length + 2 > buffer.length) return this.byte(opcode).unsigned(immediate);
    buffer[length] = opcode;
    buffer[length + 1] = immediate;
    this.length = length + 2;
    return this;
  }

  private reserve(extra: number): void {
    if (this.length + extra <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + extra));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
