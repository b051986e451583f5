// A small structured language, in which the runtime's WebAssembly is written as TypeScript calls.

import { I32, I64, type Int, i32, type Value, type ValueType } from "../ir/values.js";
import { Code, OP } from "../wasm/code.js";
import { type FunctionDefinition, PARAMETER_COUNTS, SIGNATURE } from "../wasm/module.js";
import { RESULT } from "../wasm/opcodes.js";
import { WIDTHS, type Width, widthOfType } from "../wasm/widths.js";
import { Expressions, Locals } from "./expressions.js";

/** Where a branch goes: the end of a block, or the start of a loop. */
export interface Label {
  readonly depth: number;
}

function loader(width: Width): (address: Int, offset?: number) => I32 {
  return (address, offset = 0) => new I32(width.load, i32(address), undefined, offset);
}

/** These read the memory each time that they are used. */
export const load8 = loader(WIDTHS.u8);
export const load16 = loader(WIDTHS.u16);
export const load32 = loader(WIDTHS.i32);
export function loadAs<V extends Value>(type: ValueType<V>, address: Int, offset: number = 0): V {
  return new type(widthOfType(type.code).load, i32(address), undefined, offset);
}

/**
 * A WebAssembly function of the runtime's own, written as statements. Expressions are evaluated where they are used.
 */
export class Procedure {
  readonly code = new Code();
  readonly parameters: readonly I32[];
  private readonly locals: Locals;
  private readonly values: Expressions;
  private depth = 0;

  constructor(
    private readonly name: string,
    private readonly signature: number,
  ) {
    const count = PARAMETER_COUNTS[signature];
    this.locals = new Locals(count);
    this.values = new Expressions(this.code, this.locals);
    this.parameters = Array.from({ length: count }, (_, local) => inLocal(I32, local));
  }

  get definition(): FunctionDefinition {
    const { name, signature, locals, code } = this;
    return { name, signature, locals: locals.types, body: code.op(OP.unreachable) };
  }

  variable(initial?: Int): I32 {
    return this.variableOf(I32, initial === undefined ? undefined : i32(initial));
  }

  variableOf<V extends Value>(type: ValueType<V>, initial?: V): V {
    const variable = inLocal(type, this.locals.add(type.code));
    if (initial !== undefined) this.set(variable, initial);
    return variable;
  }

  /** Declares locals for code that is appended as bytes, such as the templates' handlers. */
  reserveLocals(types: readonly number[]): void {
    for (const type of types) this.locals.add(type);
  }

  set(variable: I32, value: Int): void;
  set<V extends Value>(variable: V, value: V): void;
  set(variable: Value, value: Value | number): void {
    this.push(value).set(variable.local);
  }

  store(address: Int, offset: number, value: Value | number, width?: Width): void {
    this.push(address, value).store(
      width ?? (typeof value === "number" ? WIDTHS.i32 : widthOfType(value.type)),
      offset,
    );
  }

  /** Adds to the word at a fixed address. */
  increase(address: number, amount: Int): void {
    this.store(0, address, load32(0, address).add(amount));
  }

  /** Calls a service or a function of that kind, with zeros for the arguments left out. */
  call(index: number, a: Int = 0, b: Int = 0, c: Int = 0, d: Int = 0): I32 {
    this.push(a, b, c, d).call(index);
    return this.take(I32);
  }

  /** Calls a function that takes what a region does: directly, or through the table if `callee` is computed. */
  callRegion(callee: Int, a: Value, b: Int, signature: number = SIGNATURE.region): I64 {
    if (typeof callee === "number") this.push(a, b).call(callee);
    else this.push(a, b, callee).op(OP.callIndirect).append([signature, 0]);
    return this.take(I64);
  }

  if(condition: I32, ifTrue: () => void, ifFalse?: () => void): void {
    this.push(condition).if();
    this.enclose(() => {
      ifTrue();
      if (!ifFalse) return;
      this.code.op(OP.else);
      ifFalse();
    });
  }

  block(body: (end: Label) => void): void {
    this.code.block();
    this.enclose(body);
  }

  /** Runs its body again only if that branches to the label. */
  loop(body: (again: Label) => void): void {
    this.code.loop();
    this.enclose(body);
  }

  while(condition: I32, body: () => void): void {
    this.loop((again) =>
      this.if(condition, () => {
        body();
        this.br(again);
      }),
    );
  }

  /**
   * Runs `first`, which may branch to any of the parts by its index. Each part runs on into the next unless it
   * branches, and can branch to those after it.
   */
  parts(count: number, first: (labels: readonly Label[]) => void, part: (index: number) => void): void {
    for (let index = 0; index < count; index++) this.code.block();
    this.depth += count;
    first(Array.from({ length: count }, (_, index) => ({ depth: this.depth - index })));
    for (let index = 0; index < count; index++) {
      this.code.end();
      this.depth--;
      part(index);
    }
  }

  distanceTo(label: Label): number {
    return this.depth - label.depth;
  }

  br(label: Label): void {
    this.code.br(this.distanceTo(label));
  }

  brIf(condition: I32, label: Label): void {
    this.push(condition).brIf(this.distanceTo(label));
  }

  /** The last label is the default. */
  brTable(index: I32, labels: readonly Label[]): void {
    this.push(index).brTable(labels.map((label) => this.distanceTo(label)));
  }

  return(value: Value | number): void {
    this.push(value).op(OP.return);
  }

  push(...values: (Value | number)[]): Code {
    for (const value of values) this.values.push(typeof value === "number" ? i32(value) : value);
    return this.code;
  }

  /** Pops a value into a variable. */
  take<V extends Value>(type: ValueType<V>): V {
    const result = inLocal(type, this.locals.add(type.code));
    this.code.set(result.local);
    return result;
  }

  private enclose(body: (label: Label) => void): void {
    body({ depth: ++this.depth });
    this.depth--;
    this.code.end();
  }
}

export function inLocal<V extends Value>(type: ValueType<V>, local: number): V {
  const value = new type(RESULT);
  value.local = local;
  return value;
}
