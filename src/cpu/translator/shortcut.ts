import type { Shortcut } from "./front-end.js";
import { CONSTANT, F64_TYPE, I32_TYPE, I64_TYPE, RESULT } from "./opcodes.js";
import { widthOfType } from "./statements.js";
import { I32, type Int, i32, type Value, type ValueType } from "./values.js";
import { Code, OP } from "./wasm/code.js";
import { assemble, instantiate, SIGNATURE } from "./wasm/module.js";

const PARAMETERS = 4;

/**
 * A host function's common cases in WebAssembly; the rest go to its fallback with the arguments unchanged. `describe`
 * runs when the shortcut is first needed, and gives the result. The interpreter uses none, so the tiers check each other.
 */
export function shortcut(describe: (routine: Routine, a: I32, b: I32, c: I32) => Int): Shortcut {
  let module: WebAssembly.Module | undefined;
  return (memory, fallback) => {
    module ??= new Routine().compile(describe);
    return instantiate<{ shortcut: ReturnType<Shortcut> }>(module, memory, [fallback]).shortcut;
  };
}

/** What a shortcut is described to. It works on I32, I64 and F64 values, and on state that no `Register` covers. */
export class Routine {
  private readonly code = new Code();
  private readonly locals: number[] = [];
  /** The local of each value that has been computed on the way to this point. */
  private computed = new Map<Value, number>();
  private depth = 0;

  load<V extends Value>(type: ValueType<V>, offset: Int): V {
    this.push(i32(offset));
    this.code.load(widthOfType(type.code));
    const local = this.declare(type.code);
    this.code.set(local);
    return this.valueIn(type, local);
  }

  store(offset: Int, value: Value): void {
    this.push(i32(offset));
    this.push(value);
    this.code.store(widthOfType(value.type));
  }

  /** Leaves all the work to the host function if the condition is zero, so no store may come before. */
  require(condition: I32): void {
    this.push(condition.eqz());
    this.code.brIf(this.depth);
  }

  /** Runs only one of the two sides, and gives its values. */
  branch<T extends Record<string, Value>>(condition: I32, ifTrue: () => T, ifFalse: () => T): T {
    if (condition.op === CONSTANT) return condition.immediate ? ifTrue() : ifFalse();
    const outer = this.computed;
    const merged = new Map<string, { local: number; type: ValueType<Value> }>();
    const describeSide = (side: () => T): void => {
      this.computed = new Map(outer);
      for (const [name, value] of Object.entries(side())) {
        const result = merged.get(name) ?? {
          local: this.declare(value.type),
          type: value.constructor as ValueType<Value>,
        };
        merged.set(name, result);
        this.push(value);
        this.code.set(result.local);
      }
    };
    this.push(condition);
    this.depth++;
    this.code.if();
    describeSide(ifTrue);
    this.code.op(OP.else);
    describeSide(ifFalse);
    this.code.end();
    this.depth--;
    this.computed = outer;
    return Object.fromEntries([...merged].map(([name, { local, type }]) => [name, this.valueIn(type, local)])) as T;
  }

  /** For `shortcut`. */
  compile(describe: Parameters<typeof shortcut>[0]): WebAssembly.Module {
    const { code, locals } = this;
    code.block();
    this.push(i32(describe(this, this.valueIn(I32, 0), this.valueIn(I32, 1), this.valueIn(I32, 2))));
    code.op(OP.return).end();
    for (let parameter = 0; parameter < PARAMETERS; parameter++) code.get(parameter);
    code.call(0);
    const signature = SIGNATURE.service;
    return assemble({ imports: [signature], functions: [{ name: "shortcut", signature, locals, body: code }] });
  }

  private declare(type: number): number {
    return PARAMETERS + this.locals.push(type) - 1;
  }

  private valueIn<V extends Value>(type: ValueType<V>, local: number): V {
    const value = new type(RESULT);
    this.computed.set(value, local);
    return value;
  }

  private push(value: Value): void {
    const { code } = this;
    const known = this.computed.get(value);
    if (known !== undefined) code.get(known);
    else if (value.op === CONSTANT) this.pushConstant(value);
    else {
      for (const operand of [value.a, value.b, value.c]) if (operand) this.push(operand);
      const local = this.declare(value.type);
      code.op(value.op).tee(local);
      this.computed.set(value, local);
    }
  }

  private pushConstant({ type, immediate }: Value): void {
    if (type === I32_TYPE) this.code.i32(immediate as number);
    else if (type === I64_TYPE) this.code.i64(immediate as bigint);
    else if (type === F64_TYPE)
      this.code.op(OP.f64Const).append(new Uint8Array(Float64Array.of(immediate as number).buffer));
    else throw new TypeError("a shortcut has no constants of this type");
  }
}
