export type Immediate = number | bigint | Uint8Array;

/**
 * A pure expression; one that no statement uses costs nothing. Operations mean what they mean in WebAssembly: shift
 * counts wrap, comparisons give 0 or 1, conversions to integers saturate. A value must not outlive its run of
 * instructions, except a constant.
 */
export abstract class Value {
  declare readonly op: number;
  declare readonly a: Value | undefined;
  declare readonly b: Value | undefined;
  declare readonly c: Value | undefined;
  declare readonly immediate: Immediate;
  /** How many of its uses are still to be emitted. */
  declare uses: number;
  /** The WebAssembly local that holds it, or -1. */
  declare local: number;

  constructor(op: number, a?: Value, b?: Value, immediate: Immediate = 0, c?: Value) {
    this.op = op;
    this.a = a;
    this.b = b;
    this.c = c;
    this.immediate = immediate;
    this.uses = 0;
    this.local = -1;
  }

  abstract get type(): number;
}

export type ValueType<V extends Value> = (new (
  op: number,
  a?: Value,
  b?: Value,
  immediate?: Immediate,
  c?: Value,
) => V) & { readonly code: number };
