import type { Value } from "../ir/values.js";
import { type Code, OP } from "../wasm/code.js";
import {
  CONSTANT,
  EXTRACT_LANE,
  F32_TYPE,
  F64_TYPE,
  I32_TYPE,
  I64_TYPE,
  REPLACE_LANE,
  RESULT,
  SHUFFLE,
} from "../wasm/opcodes.js";

const scratch = new DataView(new ArrayBuffer(8));

/** A function's locals. Temporaries are used again, since each local slows down the engine's compilers. */
export class Locals {
  readonly types: number[] = [];
  /** By type, counted down from I32_TYPE. */
  private readonly free: number[][] = [[], [], [], [], []];
  private readonly taken: number[] = [];

  constructor(private readonly parameterCount: number) {}

  add(type: number): number {
    return this.parameterCount + this.types.push(type) - 1;
  }

  takeTemporary(type: number): number {
    const local = this.free[I32_TYPE - type].pop() ?? this.add(type);
    this.taken.push(local);
    return local;
  }

  /** Does nothing to a local that is no temporary. */
  release(local: number): void {
    const { taken } = this;
    const index = taken.indexOf(local);
    if (index < 0) return;
    taken[index] = taken[taken.length - 1];
    taken.pop();
    this.free[I32_TYPE - this.types[local - this.parameterCount]].push(local);
  }

  releaseAll(): void {
    while (this.taken.length > 0) this.release(this.taken[0]);
  }
}

/**
 * Turns IR values into WebAssembly, for every tier. A value with uses to come is kept in a local. One whose uses were
 * never counted is computed again each time, which suits code that runs only on the way out.
 */
export class Expressions {
  /** Inside `keepAllDuring`: the values that were put in locals, which are forgotten when it returns. */
  private kept: Value[] | undefined = undefined;

  constructor(
    private readonly code: Code,
    private readonly locals: Locals,
    /** Emits a result that no statement has put in a local. */
    private readonly source?: (value: Value) => void,
  ) {}

  /** Puts the value on the stack, spending one use. */
  push(value: Value): void {
    if (value.op === CONSTANT) this.constant(value);
    else if (value.local >= 0) {
      this.code.get(value.local);
      if (--value.uses === 0) this.locals.release(value.local);
    } else {
      this.compute(value);
      if (this.kept) {
        this.kept.push(value);
        value.local = this.locals.add(value.type);
        this.code.tee(value.local);
      } else if (value.uses > 0 && --value.uses > 0) this.code.tee(this.allocate(value));
    }
  }

  /** Puts the value on the stack by computing all of it again. That spends no use and needs no local. */
  pushRecomputed(value: Value): void {
    if (value.op === CONSTANT) this.constant(value);
    else if (value.op === RESULT) this.source?.(value);
    else {
      for (const operand of [value.a, value.b, value.c]) if (operand) this.pushRecomputed(operand);
      this.operation(value);
    }
  }

  /** For code that is emitted before its uses are known: every value that `emit` computes is kept until it returns. */
  keepAllDuring(emit: () => void): void {
    const outer = this.kept;
    this.kept = [];
    emit();
    for (const value of this.kept) value.local = -1;
    this.kept = outer;
  }

  /** Computes a retained value now, if that has not happened, so that code in a branch can use it. */
  materialise(value: Value): void {
    if (value.local >= 0) return;
    this.compute(value);
    this.define(value);
  }

  /** Takes the value from the stack. */
  define(value: Value): void {
    if (value.uses > 0) this.code.set(this.allocate(value));
    else this.code.op(OP.drop);
  }

  private allocate(value: Value): number {
    value.local = this.locals.takeTemporary(value.type);
    return value.local;
  }

  private compute(value: Value): void {
    const { op, a, b, c } = value;
    if (op === RESULT) {
      this.source?.(value);
      return;
    }
    this.push(a as Value);
    if (b) this.push(b);
    if (c) this.push(c);
    this.operation(value);
  }

  private operation({ op, immediate }: Value): void {
    this.code.op(op);
    if (op >= OP.load && op < OP.store) this.code.byte(0).unsigned(immediate as number);
    else if (op === SHUFFLE) this.code.append(immediate as Uint8Array);
    else if (op >= EXTRACT_LANE.i16 && op <= REPLACE_LANE.f64) this.code.byte(immediate as number);
  }

  private constant({ type, immediate }: Value): void {
    if (type === I32_TYPE) this.code.i32(immediate as number);
    else if (type === I64_TYPE) this.code.i64(immediate as bigint | number);
    else if (type === F32_TYPE) {
      scratch.setFloat32(0, immediate as number, true);
      this.code.op(OP.f32Const).append(new Uint8Array(scratch.buffer, 0, 4));
    } else if (type === F64_TYPE) {
      scratch.setFloat64(0, immediate as number, true);
      this.code.op(OP.f64Const).append(new Uint8Array(scratch.buffer));
    } else this.code.op(OP.v128Const).append(immediate as Uint8Array);
  }
}
