// Writes a block's IR as text.

import { LEAVE, STEP, unpackTrap } from "../../src/cpu/base/trap.js";
import type { Address } from "../../src/cpu/ir/addressing.js";
import { type Block, type Ending, knownAddress, type Statement } from "../../src/cpu/ir/statements.js";
import { retain, retainOperands } from "../../src/cpu/ir/uses.js";
import { known, type Value } from "../../src/cpu/ir/values.js";
import { CONSTANT, EXTRACT_LANE, F32_TYPE, F64_TYPE, REPLACE_LANE, SHUFFLE } from "../../src/cpu/wasm/opcodes.js";
import { WIDTHS, type Width } from "../../src/cpu/wasm/widths.js";
import { nameOfOpcode } from "./disassembler.js";

/** Values are numbered %0, %1 and so on. An expression gets a number only if it is used more than once. */
export class IrPrinter {
  private readonly numbers = new Map<Value, string>();
  private lines: string[] = [];

  /** Counts the uses of the block's values, so the block cannot be compiled afterwards. */
  constructor(
    { statements, ending }: Block,
    private readonly names: ReadonlyMap<number, string>,
  ) {
    for (const statement of statements) retainOperands(statement);
    retain(ending.target);
  }

  /** Statements must be given in order. Shared values are defined on lines of their own, before their first use. */
  print(item: Statement | Ending): string[] {
    const lines: string[] = [];
    this.lines = lines;
    const last = this.describe(item);
    return last === undefined ? lines : [...lines, last];
  }

  private describe(item: Statement | Ending): string | undefined {
    switch (item.kind) {
      case "get":
        return this.define(item.result, this.nameAt(item.register.offset));
      case "set":
        return `${this.nameAt(item.register.offset)} = ${this.value(item.value)}`;
      case "readFlags":
        // It only informs the liveness analysis.
        return undefined;
      case "load":
        return this.define(item.result, this.memory(item.width, item.address));
      case "store":
        return `${this.memory(item.width, item.address)} = ${this.value(item.value)}`;
      case "probe":
        return `probe ${item.size} bytes at ${this.address(item.address)}`;
      case "loadState":
        return this.define(item.result, this.state(item.address));
      case "storeState":
        return `${this.state(item.address)} = ${this.value(item.value)}`;
      case "host":
        return this.define(item.result, `host ${item.callee.name}(${this.list(item.args.slice(0, 3))})`);
      case "trapIf":
        return `if ${this.value(item.condition)}: ${describeTrap(item.trap)}`;
      case "branchIf":
        return `if ${this.value(item.condition)}: jump ${this.address(item.target)}`;
      case "call":
        return `call ${this.address(item.target)}, returning to ${hex(item.returnAddress)}`;
      case "trap":
        return `${describeTrap(item.trap)}, with the pc at ${this.address(item.target)}`;
      case "jump":
      case "return":
        return `${item.kind} ${this.address(item.target)}`;
    }
  }

  private define(value: Value, text: string): string {
    const name = `%${this.numbers.size}`;
    this.numbers.set(value, name);
    return `${name} = ${text}`;
  }

  private value(value: Value): string {
    const { op, a, b, c, immediate } = value;
    if (op === CONSTANT) return describeConstant(value);
    if (!this.numbers.has(value)) {
      const hasLanes = op === SHUFFLE || (op >= EXTRACT_LANE.i16 && op <= REPLACE_LANE.f64);
      const operands = this.list([a, b, c].filter((operand) => operand !== undefined));
      const text = `${nameOfOpcode(op)}${hasLanes ? `[${immediate}]` : ""}(${operands})`;
      if (value.uses <= 1) return text;
      this.lines.push(this.define(value, text));
    }
    return this.numbers.get(value) as string;
  }

  private list(values: readonly Value[]): string {
    return values.map((value) => this.value(value)).join(", ");
  }

  private address(address: Address): string {
    const fixed = knownAddress(address);
    return fixed === undefined ? this.value(address) : hex(fixed);
  }

  private memory(width: Width, address: Address): string {
    const [name] = Object.entries(WIDTHS)[width.index];
    return `memory.${name}[${this.address(address)}]`;
  }

  private state(offset: Value): string {
    const fixed = known(offset);
    return fixed === undefined ? `state[${this.value(offset)}]` : this.nameAt(fixed);
  }

  private nameAt(offset: number): string {
    return this.names.get(offset) ?? `state[${hex(offset)}]`;
  }
}

export function hex(value: number | bigint): string {
  return value < 0 ? `-${hex(-value)}` : `0x${value.toString(16)}`;
}

function describeConstant({ type, immediate }: Value): string {
  if (immediate instanceof Uint8Array) return `bytes(${Buffer.from(immediate).toString("hex")})`;
  const isDecimal = type === F32_TYPE || type === F64_TYPE || (immediate > -256 && immediate < 255);
  return Object.is(immediate, -0) ? "-0" : isDecimal ? String(immediate) : hex(immediate);
}

function describeTrap(packed: number): string {
  if (packed === STEP) return "redo this instruction in the interpreter";
  if (packed === LEAVE) return "leave translated code";
  const { kind, code } = unpackTrap(packed);
  return code ? `trap ${kind} ${hex(code)}` : `trap ${kind}`;
}
