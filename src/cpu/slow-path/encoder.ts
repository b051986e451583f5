// Turns one instruction's IR into the slow path's operations, whose format is in format.ts.

import { TEMPORARIES } from "../base/layout.js";
import type { Operations } from "../cache/instruction.js";
import type { Addressing } from "../ir/addressing.js";
import type { HostFunction } from "../ir/host-function.js";
import type { Register } from "../ir/register.js";
import type { Block, Statement } from "../ir/statements.js";
import { retain, retainOperands } from "../ir/uses.js";
import { known, type Value } from "../ir/values.js";
import {
  CONSTANT,
  EXTRACT_LANE,
  F32_TYPE,
  F64_TYPE,
  I32_ADD,
  I32_TYPE,
  I64_ADD,
  I64_TYPE,
  REPLACE_LANE,
  SELECT,
  SHUFFLE,
} from "../wasm/opcodes.js";
import { WIDTHS, type Width, widthOfType } from "../wasm/widths.js";
import { HANDLER, OPERATION } from "./format.js";
import { handlerOf } from "./pure-operations.js";

/** More than any one instruction needs. */
const ROOM = 0x4000;
const TEMPORARY_SIZE = 16;
/** Added to the offset of a constant, to tell it from any other number that an operation holds. */
const AMONG_CONSTANTS = 2 ** 32;

const LANE_WIDTHS = new Map<number, Width>();
for (const lane of ["i16", "i32", "i64", "f32", "f64"] as const) {
  const width = lane === "i16" ? WIDTHS.u16 : WIDTHS[lane];
  LANE_WIDTHS.set(EXTRACT_LANE[lane], width).set(REPLACE_LANE[lane], width);
}

const operations = new Int32Array(ROOM / 4);
const constants = new DataView(new ArrayBuffer(ROOM));

export function encodeOperations(block: Block, addressing: Addressing): Operations {
  return new Encoder(addressing).encode(block);
}

class Encoder {
  private operationWords = 0;
  private constantBytes = 0;
  private nextTemporary = TEMPORARIES.start;
  /** Values that are read straight from a register, and must move out before it is overwritten. */
  private readonly residents: Value[] = [];
  /** Where in memory each value is, once it has been computed. */
  private readonly places = new Map<Value, number>();
  private readonly operationLinks: number[] = [];
  private readonly constantLinks: number[] = [];
  private readonly hosts: HostFunction[] = [];
  private readonly hostLinks: number[] = [];

  constructor(private readonly addressing: Addressing) {}

  encode({ statements, ending }: Block): Operations {
    for (const statement of statements) retainOperands(statement);
    retain(ending.target);
    for (const statement of statements) this.statement(statement);
    this.emit(HANDLER.exit, 0, this.operand(ending.target), ending.kind === "trap" ? ending.trap : 0, 0);

    const entry = this.constantBytes;
    const bytes = new Uint8Array(entry + 4 * this.operationWords);
    bytes.set(new Uint8Array(constants.buffer, 0, entry));
    bytes.set(new Uint8Array(operations.buffer, 0, 4 * this.operationWords), entry);
    const links = this.constantLinks.concat(this.operationLinks.map((word) => entry + 4 * word));
    return { bytes, entry, links, hosts: this.hosts, hostLinks: this.hostLinks.map((offset) => entry + offset) };
  }

  private statement(statement: Statement): void {
    switch (statement.kind) {
      case "get":
        this.places.set(statement.result, statement.register.offset);
        if (statement.result.uses > 0) this.residents.push(statement.result);
        break;
      case "set":
        this.set(statement.register, statement.value);
        break;
      case "load":
        this.access(
          HANDLER.load + statement.width.index,
          this.allocate(statement.result),
          statement.address,
          statement.pc,
        );
        break;
      case "store":
        this.access(
          HANDLER.store + statement.width.index,
          this.operand(statement.value),
          statement.address,
          statement.pc,
        );
        break;
      case "probe":
        this.access(HANDLER.probe, statement.size, statement.address, statement.pc);
        break;
      case "loadState":
        this.emit(
          HANDLER.loadState + statement.width.index,
          this.allocate(statement.result),
          this.operand(statement.address),
          0,
          0,
        );
        break;
      case "storeState":
        this.emit(
          HANDLER.storeState + statement.width.index,
          this.operand(statement.value),
          this.operand(statement.address),
          0,
          0,
        );
        break;
      case "host": {
        const [a, b, c, condition] = statement.args.map((argument) => this.operand(argument));
        if (statement.callee.usesRegisters) for (const value of this.residents.splice(0)) this.moveOut(value);
        this.emit(HANDLER.host, this.allocate(statement.result), a, b, c);
        this.hosts.push(statement.callee);
        this.hostLinks.push(4 * this.operationWords + OPERATION.a);
        this.emit(0, 0, 0, this.pc(statement.pc), condition);
        break;
      }
      case "trapIf":
        this.emit(HANDLER.exitIf, 0, this.operand(statement.condition), statement.trap, this.pc(statement.pc));
        break;
      case "branchIf":
        this.emit(HANDLER.exitIf, 0, this.operand(statement.condition), 0, this.constant(statement.target));
        break;
    }
  }

  private access(handler: number, place: number, address: Value, pc: number): void {
    const isSum = (address.op === I32_ADD || address.op === I64_ADD) && address.uses === 1 && !this.places.has(address);
    const displacement = isSum ? known(address.b as Value) : undefined;
    if (displacement !== undefined && displacement === (displacement | 0)) {
      this.emit(handler, place, this.operand(address.a as Value), displacement, this.pc(pc));
    } else this.emit(handler, place, this.operand(address), 0, this.pc(pc));
  }

  private pc(pc: number): number {
    return this.constant(this.addressing.of(pc));
  }

  private set({ offset }: Register, value: Value): void {
    const isFresh = !this.places.has(value) && value.op !== CONSTANT && !(value.b && LANE_WIDTHS.has(value.op));
    const source = this.operand(value);
    const index = this.residents.findIndex((resident) => this.places.get(resident) === offset);
    const displaced = index < 0 ? undefined : this.residents.splice(index, 1)[0];
    if (isFresh && !displaced?.uses) {
      // The operation just emitted can write to the register itself.
      operations[this.operationWords + (OPERATION.destination - OPERATION.size) / 4] = offset;
      this.places.set(value, offset);
      if (value.uses > 0) this.residents.push(value);
      return;
    }
    if (displaced) this.moveOut(displaced);
    this.emit(HANDLER.copy + widthOfType(value.type).index, offset, source, 0, 0);
  }

  private moveOut(value: Value): void {
    if (value.uses === 0) return;
    const source = this.places.get(value) as number;
    this.emit(HANDLER.copy + widthOfType(value.type).index, this.allocate(value), source, 0, 0);
  }

  /** Where the value is, computing it if need be. */
  private operand(value: Value): number {
    if (value.op === CONSTANT) return this.constant(value);
    value.uses--;
    return this.places.get(value) ?? this.compute(value);
  }

  private compute(value: Value): number {
    const a = this.operand(value.a as Value);
    const b = value.b ? this.operand(value.b) : 0;
    const c = value.c ? this.operand(value.c) : 0;
    const result = this.allocate(value);
    const handler = handlerOf(value.op);
    if (handler !== undefined) this.emit(handler, result, a, b, 0);
    else if (value.op === SELECT) this.emit(HANDLER.select + widthOfType(value.type).index, result, a, b, c);
    else if (value.op === SHUFFLE)
      this.emit(HANDLER.shuffle, result, a, b, this.swizzleIndices(value.immediate as Uint8Array));
    else {
      const width = LANE_WIDTHS.get(value.op);
      if (!width) throw new Error(`the interpreter lacks WebAssembly operation 0x${value.op.toString(16)}`);
      const lane = width.size * (value.immediate as number);
      if (value.b) {
        this.emit(HANDLER.copy + WIDTHS.v128.index, result, a, 0, 0);
        this.emit(HANDLER.copy + width.index, result + lane, b, 0, 0);
      } else this.emit(HANDLER.loadState + width.index, result, this.word(a + lane), 0, 0);
    }
    return result;
  }

  private swizzleIndices(indices: Uint8Array): number {
    const at = this.reserve(32);
    indices.forEach((index, lane) => {
      constants.setUint8(at + lane, index);
      constants.setUint8(at + 16 + lane, index - 16);
    });
    return AMONG_CONSTANTS + at;
  }

  private word(value: number): number {
    const at = this.reserve(4);
    if (value >= AMONG_CONSTANTS) this.constantLinks.push(at);
    constants.setInt32(at, value, true);
    return AMONG_CONSTANTS + at;
  }

  private constant({ type, immediate }: Value): number {
    if (type === I32_TYPE) return this.word((immediate as number) | 0);
    const at = this.reserve(widthOfType(type).size);
    if (type === I64_TYPE) constants.setBigInt64(at, BigInt(immediate as bigint | number), true);
    else if (type === F32_TYPE) constants.setFloat32(at, immediate as number, true);
    else if (type === F64_TYPE) constants.setFloat64(at, immediate as number, true);
    else new Uint8Array(constants.buffer, at, 16).set(immediate as Uint8Array);
    return AMONG_CONSTANTS + at;
  }

  private reserve(size: number): number {
    this.constantBytes += size;
    return this.constantBytes - size;
  }

  /** Gives a value a new temporary. */
  private allocate(value: Value): number {
    if (this.nextTemporary === TEMPORARIES.start + TEMPORARIES.size)
      throw new RangeError("a block has too many values");
    const place = this.nextTemporary;
    this.nextTemporary += TEMPORARY_SIZE;
    this.places.set(value, place);
    return place;
  }

  private emit(handler: number, destination: number, a: number, b: number, c: number): void {
    this.put(handler);
    this.put(destination);
    this.put(a);
    this.put(b);
    this.put(c);
  }

  private put(word: number): void {
    if (word >= AMONG_CONSTANTS) this.operationLinks.push(this.operationWords);
    operations[this.operationWords++] = word;
  }
}
