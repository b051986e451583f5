// Fast paths: WebAssembly versions of a host function's common cases, which spare compiled code the call to JavaScript.

import { type HostFunction, hostFunction, type Machine } from "../ir/host-function.js";
import { I32, type Int, i32, known, type Value, type ValueType } from "../ir/values.js";
import { Code, OP } from "../wasm/code.js";
import { encodeModule, SIGNATURE } from "../wasm/module.js";
import { I32_ADD } from "../wasm/opcodes.js";
import { widthOfType } from "../wasm/widths.js";
import { Expressions, Locals } from "./expressions.js";
import { inLocal } from "./procedure.js";

const PARAMETERS = 3;

/** What a call that takes no fast path costs in instructions. */
const SLOW_CALL_COST = 100;

// biome-ignore lint/suspicious/noConfusingVoidType: most bodies have no result, which stands for 0
export type Body<Subject, Word> = (subject: Subject, a: Word, b: Word, c: Word) => Word | void;

/**
 * A host function that works only on state that no `Register` covers. `fast` describes its common cases, which
 * compiled code then runs as WebAssembly. The "interpret" tier always calls `run`, so the tiers check each other.
 */
export function stateFunction(name: string, run: Body<DataView, number>, fast?: Body<Routine, I32>): HostFunction {
  const charged = (machine: Machine, a: number, b: number, c: number): number => {
    machine.chargeExtra(SLOW_CALL_COST);
    return run(machine.context.data, a, b, c) ?? 0;
  };
  return hostFunction(name, charged, { usesRegisters: false, fastPath: fast && (() => new Routine().encode(fast)) });
}

/** The builder that a fast path is written with. It works on scalar values. */
export class Routine {
  private readonly code = new Code();
  private readonly locals = new Locals(PARAMETERS);
  private readonly values = new Expressions(this.code, this.locals);
  private depth = 0;

  load<V extends Value>(type: ValueType<V>, offset: Int): V {
    this.code.load(widthOfType(type.code), this.pushBase(offset));
    const local = this.locals.add(type.code);
    this.code.set(local);
    return inLocal(type, local);
  }

  store(offset: Int, value: Value): void {
    const displacement = this.pushBase(offset);
    this.values.push(value);
    this.code.store(widthOfType(value.type), displacement);
  }

  /** Leaves all the work to the host function if the condition is zero, so no store may come before. */
  require(condition: I32): void {
    this.values.push(condition.eqz());
    this.code.brIf(this.depth);
  }

  /** Runs only one of the two sides. A value that one of them loads is of no use outside it. */
  either(condition: I32, ifTrue: () => void, ifFalse: () => void): void {
    this.values.push(condition);
    this.code.if();
    this.depth++;
    this.values.keepAllDuring(ifTrue);
    this.code.op(OP.else);
    this.values.keepAllDuring(ifFalse);
    this.code.end();
    this.depth--;
  }

  /** As `either`, but gives the values of the side that ran. */
  branch<T extends Record<string, Value>>(condition: I32, ifTrue: () => T, ifFalse: () => T): T {
    const merged = new Map<string, { local: number; type: ValueType<Value> }>();
    const keeping = (side: () => T) => (): void => {
      for (const [name, value] of Object.entries(side())) {
        const type = value.constructor as ValueType<Value>;
        const result = merged.get(name) ?? { local: this.locals.add(type.code), type };
        merged.set(name, result);
        this.values.push(value);
        this.code.set(result.local);
      }
    };
    this.either(condition, keeping(ifTrue), keeping(ifFalse));
    return Object.fromEntries([...merged].map(([name, { local, type }]) => [name, inLocal(type, local)])) as T;
  }

  /** For `stateFunction`. */
  encode(describe: Body<Routine, I32>): Uint8Array<ArrayBuffer> {
    const { code, locals } = this;
    code.block();
    const [a, b, c] = Array.from({ length: PARAMETERS }, (_, local) => inLocal(I32, local));
    this.values.keepAllDuring(() => this.values.push(i32(describe(this, a, b, c) ?? 0)));
    code.op(OP.return).end();
    for (let parameter = 0; parameter < PARAMETERS; parameter++) code.get(parameter);
    code.call(0);
    const signature = SIGNATURE.host;
    return encodeModule({
      imports: [signature],
      functions: [{ name: "fastPath", signature, locals: locals.types, body: code }],
    });
  }

  /** Pushes an offset less the constant that was added to it, and returns that constant. */
  private pushBase(offset: Int): number {
    const sum = i32(offset);
    const displacement = sum.op === I32_ADD ? (known(sum.b as I32) ?? 0) : 0;
    this.values.push(displacement > 0 ? (sum.a as I32) : sum);
    return Math.max(displacement, 0);
  }
}
