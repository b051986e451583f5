import { GUEST_BASE, type Table, TEMPORARIES } from "../../layout.js";
import type { Addressing } from "../addressing.js";
import type { Register } from "../front-end.js";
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
  RESULT,
  SELECT,
  SHUFFLE,
} from "../opcodes.js";
import { type Block, type Statement, WIDTHS, type Width, widthOfType } from "../statements.js";
import { retain, retainOperands } from "../uses.js";
import { known, type Value } from "../values.js";
import { HANDLER, OPERATION } from "./format.js";
import { handlerOf } from "./pure-operations.js";

/** More than any one instruction needs. */
const INSTRUCTION_HEADROOM = 0x4000;

const LANE_WIDTHS = new Map<number, Width>();
for (const lane of ["i16", "i32", "i64", "f32", "f64"] as const) {
  const width = lane === "i16" ? WIDTHS.u16 : WIDTHS[lane];
  LANE_WIDTHS.set(EXTRACT_LANE[lane], width).set(REPLACE_LANE[lane], width);
}

/** Writes blocks into an area as operations, from the bottom up, and their constants from the top down. */
export class CarefulEncoder {
  private readonly words: Int32Array;
  private readonly data: DataView;
  private cursor = 0;
  private constants = 0;
  private nextTemporary = TEMPORARIES.start;
  /** Values that are read straight from a register, and must move out before it is overwritten. */
  private residents: Value[] = [];

  constructor(
    buffer: ArrayBuffer,
    private readonly addressing: Addressing,
  ) {
    this.words = new Int32Array(buffer, 0, GUEST_BASE / 4);
    this.data = new DataView(buffer, 0, GUEST_BASE);
  }

  /** Whether one more instruction is sure to fit. */
  get hasRoom(): boolean {
    return this.constants - this.cursor >= INSTRUCTION_HEADROOM;
  }

  use({ start, size }: Table): void {
    this.cursor = start;
    this.constants = start + size;
  }

  /** Returns the address of the block's first operation. */
  encode({ statements, ending }: Block): number {
    const first = this.cursor;
    this.nextTemporary = TEMPORARIES.start;
    this.residents = [];
    for (const statement of statements) retainOperands(statement);
    retain(ending.target);
    for (const statement of statements) this.statement(statement);
    this.emit(HANDLER.exit, 0, this.operand(ending.target), ending.kind === "trap" ? ending.trap : 0, 0);
    return first;
  }

  private statement(statement: Statement): void {
    switch (statement.kind) {
      case "get":
        statement.result.place = statement.register.offset;
        if (statement.result.uses > 0) this.residents.push(statement.result);
        break;
      case "set":
        this.set(statement.register, statement.value);
        break;
      case "load":
        statement.result.place = this.temporary();
        this.access(HANDLER.load + statement.width.index, statement.result.place, statement.address, statement.pc);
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
        statement.result.place = this.temporary();
        this.emit(
          HANDLER.loadState + statement.width.index,
          statement.result.place,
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
        statement.result.place = this.temporary();
        this.emit(HANDLER.host, statement.result.place, a, b, c);
        this.emit(0, 0, statement.callee.id, this.pc(statement.pc), condition);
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

  private access(handler: number, slot: number, address: Value, pc: number): void {
    const isSum = (address.op === I32_ADD || address.op === I64_ADD) && address.uses === 1 && address.place < 0;
    const displacement = isSum ? known(address.b as Value) : undefined;
    if (displacement !== undefined && displacement === (displacement | 0)) {
      this.emit(handler, slot, this.operand(address.a as Value), displacement, this.pc(pc));
    } else this.emit(handler, slot, this.operand(address), 0, this.pc(pc));
  }

  private pc(pc: number): number {
    return this.constant(this.addressing.of(pc));
  }

  private set({ offset }: Register, value: Value): void {
    const isFresh = value.place < 0 && value.op !== CONSTANT && !(value.b && LANE_WIDTHS.has(value.op));
    const source = this.operand(value);
    const index = this.residents.findIndex((resident) => resident.place === offset);
    const displaced = index < 0 ? undefined : this.residents.splice(index, 1)[0];
    if (isFresh && !displaced?.uses) {
      // The operation just emitted can write to the register itself.
      this.words[(this.cursor - OPERATION.size + OPERATION.destination) / 4] = value.place = offset;
      if (value.uses > 0) this.residents.push(value);
      return;
    }
    if (displaced) this.moveOut(displaced);
    this.emit(HANDLER.copy + widthOfType(value.type).index, offset, source, 0, 0);
  }

  private moveOut(value: Value): void {
    if (value.uses === 0) return;
    const source = value.place;
    value.place = this.temporary();
    this.emit(HANDLER.copy + widthOfType(value.type).index, value.place, source, 0, 0);
  }

  /** Where the value is, computing it if need be. */
  private operand(value: Value): number {
    if (value.op === CONSTANT) return this.constant(value);
    value.uses--;
    if (value.place < 0 && value.op !== RESULT) value.place = this.compute(value);
    return value.place;
  }

  private compute(value: Value): number {
    const a = this.operand(value.a as Value);
    const b = value.b ? this.operand(value.b) : 0;
    const c = value.c ? this.operand(value.c) : 0;
    const result = this.temporary();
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
    this.constants -= 32;
    indices.forEach((index, lane) => {
      this.data.setUint8(this.constants + lane, index);
      this.data.setUint8(this.constants + 16 + lane, index - 16);
    });
    return this.constants;
  }

  private word(value: number): number {
    this.constants -= 4;
    this.words[this.constants >> 2] = value;
    return this.constants;
  }

  private constant({ type, immediate }: Value): number {
    if (type === I32_TYPE) return this.word(immediate as number);
    this.constants -= widthOfType(type).size;
    if (type === I64_TYPE) this.data.setBigInt64(this.constants, BigInt(immediate as bigint | number), true);
    else if (type === F32_TYPE) this.data.setFloat32(this.constants, immediate as number, true);
    else if (type === F64_TYPE) this.data.setFloat64(this.constants, immediate as number, true);
    else new Uint8Array(this.data.buffer, this.constants, 16).set(immediate as Uint8Array);
    return this.constants;
  }

  private temporary(): number {
    if (this.nextTemporary === TEMPORARIES.start + TEMPORARIES.size)
      throw new RangeError("a block has too many values");
    this.nextTemporary += 16;
    return this.nextTemporary - 16;
  }

  private emit(handler: number, destination: number, a: number, b: number, c: number): void {
    const { words } = this;
    const at = this.cursor >> 2;
    words[at] = handler;
    words[at + 1] = destination;
    words[at + 2] = a;
    words[at + 3] = b;
    words[at + 4] = c;
    this.cursor += OPERATION.size;
  }
}
