import { BLOCK_ARENA, GUEST_BASE, TEMPORARIES, TEMPORARY_COUNT } from "../../layout.js";
import type { Register } from "../front-end.js";
import {
  CONSTANT,
  EXTRACT_LANE,
  F32_TYPE,
  F64_TYPE,
  I32_ADD,
  I32_TYPE,
  I64_TYPE,
  REPLACE_LANE,
  RESULT,
  SELECT,
  SHUFFLE,
} from "../opcodes.js";
import { type Block, type Statement, WIDTHS, type Width, widthOfType } from "../statements.js";
import { retain, retainOperands } from "../uses.js";
import type { Value } from "../values.js";
import { HANDLER, OPERATION, RECORD } from "./format.js";
import { HANDLER_OF_OPCODE } from "./pure-operations.js";

/** More than any one block needs. */
const HEADROOM = 0x80000;

const LANE_WIDTHS = new Map<number, Width>();
for (const lane of ["i16", "i32", "i64", "f32", "f64"] as const) {
  const width = lane === "i16" ? WIDTHS.u16 : WIDTHS[lane];
  LANE_WIDTHS.set(EXTRACT_LANE[lane], width).set(REPLACE_LANE[lane], width);
}

/** An encoded block that can be placed in any arena. */
export interface BlockImage {
  /** Its record and operations, and then its constants. */
  readonly words: readonly number[];
  readonly constantsAt: number;
  /** The indices of the words that hold a constant's offset among the constants. */
  readonly references: readonly number[];
}

/** Writes blocks into the arena as operations, from the bottom up, and their constants from the top down. */
export class BlockEncoder {
  private readonly words: Int32Array;
  private readonly data: DataView;
  private cursor = BLOCK_ARENA;
  private constants = GUEST_BASE;
  /** Of the block encoded last: where its constants end, and how many it has. */
  private constantsEnd = GUEST_BASE;
  private constantCount = 0;
  private nextTemporary = TEMPORARIES;
  /** Values that are read straight from a register, and must move out before it is overwritten. */
  private residents: Value[] = [];

  constructor(buffer: ArrayBuffer) {
    this.words = new Int32Array(buffer, 0, GUEST_BASE / 4);
    this.data = new DataView(buffer, 0, GUEST_BASE);
  }

  get isFull(): boolean {
    return this.constants - this.cursor < HEADROOM;
  }

  reset(): void {
    this.cursor = BLOCK_ARENA;
    this.constants = GUEST_BASE;
  }

  /** Returns the address of the block's record. */
  encode(block: Block): number {
    const { ending } = block;
    const record = this.cursor;
    this.words.fill(0, record / 4, (record + RECORD.size) / 4);
    this.words[(record + RECORD.pc) / 4] = block.start;
    this.words[(record + RECORD.instructionCount) / 4] = block.instructionCount;
    this.words[(record + RECORD.computed) / 4] =
      ending.target.op !== CONSTANT && (ending.kind === "jump" || ending.kind === "call") ? 1 : 0;
    this.cursor += RECORD.size;
    this.nextTemporary = TEMPORARIES;
    this.residents = [];
    this.constantsEnd = this.constants;
    this.constantCount = 0;

    const statements = neededStatements(block.statements);
    retain(ending.target);
    for (let i = statements.length - 1; i >= 0; i--) this.statement(statements[i]);
    this.emit(HANDLER.exit, 0, this.operand(ending.target), ending.kind === "trap" ? ending.trap : 0, 0);
    return record;
  }

  /** Copies out the block encoded last, unless a number in it could be mistaken for the address of a constant. */
  imageOf(record: number): BlockImage | undefined {
    const { constants, constantsEnd } = this;
    const words: number[] = [];
    const references: number[] = [];
    for (let at = record >> 2; at < this.cursor >> 2; at++) {
      const word = this.words[at];
      const isReference = word >= constants && word < constantsEnd;
      if (isReference) references.push(words.length);
      words.push(isReference ? word - constants : word);
    }
    const constantsAt = words.length;
    for (let at = constants >> 2; at < constantsEnd >> 2; at++) words.push(this.words[at]);
    return references.length === this.constantCount ? { words, constantsAt, references } : undefined;
  }

  /** Returns the address of the block's record. */
  place({ words, constantsAt, references }: BlockImage): number {
    const record = this.cursor;
    this.cursor += 4 * constantsAt;
    this.constants -= 4 * (words.length - constantsAt);
    const { constants, words: arena } = this;
    for (let i = 0; i < constantsAt; i++) arena[(record >> 2) + i] = words[i];
    for (let i = constantsAt; i < words.length; i++) arena[(constants >> 2) + i - constantsAt] = words[i];
    for (const index of references) arena[(record >> 2) + index] += constants;
    return record;
  }

  private allocateConstant(size: number): void {
    this.constants -= size;
    this.constantCount++;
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
        this.emit(0, 0, statement.callee.id, statement.pc, condition);
        break;
      }
      case "trapIf":
        this.emit(HANDLER.exitIf, 0, this.operand(statement.condition), statement.trap, statement.pc);
        break;
      case "branchIf":
        this.emit(HANDLER.exitIf, 0, this.operand(statement.condition), 0, statement.target);
        break;
    }
  }

  private access(handler: number, slot: number, address: Value, pc: number): void {
    const folds = address.op === I32_ADD && address.uses === 1 && address.place < 0 && address.b?.op === CONSTANT;
    if (folds) this.emit(handler, slot, this.operand(address.a as Value), address.b?.immediate as number, pc);
    else this.emit(handler, slot, this.operand(address), 0, pc);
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
    const handler = HANDLER_OF_OPCODE.get(value.op);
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
    this.allocateConstant(32);
    indices.forEach((index, lane) => {
      this.data.setUint8(this.constants + lane, index);
      this.data.setUint8(this.constants + 16 + lane, index - 16);
    });
    return this.constants;
  }

  private word(value: number): number {
    this.allocateConstant(4);
    this.words[this.constants >> 2] = value;
    return this.constants;
  }

  private constant({ type, immediate }: Value): number {
    if (type === I32_TYPE) return this.word(immediate as number);
    this.allocateConstant(widthOfType(type).size);
    if (type === I64_TYPE) this.data.setBigInt64(this.constants, immediate as bigint, true);
    else if (type === F32_TYPE) this.data.setFloat32(this.constants, immediate as number, true);
    else if (type === F64_TYPE) this.data.setFloat64(this.constants, immediate as number, true);
    else new Uint8Array(this.data.buffer, this.constants, 16).set(immediate as Uint8Array);
    return this.constants;
  }

  private temporary(): number {
    if (this.nextTemporary === TEMPORARIES + 16 * TEMPORARY_COUNT) throw new RangeError("a block has too many values");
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

/** The statements in reverse, less the writes of flags that nothing can observe, with their operands retained. */
function neededStatements(statements: readonly Statement[]): Statement[] {
  const kept: Statement[] = [];
  let live = -1;
  let observable = -1;
  for (let i = statements.length - 1; i >= 0; i--) {
    const statement = statements[i];
    const { kind } = statement;
    if (kind === "readFlags") {
      live |= statement.flags;
      continue;
    }
    if (kind === "set") {
      const { flagBit } = statement.register;
      const isDead = flagBit & ~observable;
      live &= ~flagBit;
      observable &= ~flagBit;
      if (isDead) continue;
    } else if (kind === "branchIf" || (kind === "host" && statement.callee.usesRegisters)) live = observable = -1;
    else if (kind === "load" || kind === "store" || kind === "probe" || kind === "trapIf") observable |= live;
    retainOperands(statement);
    kept.push(statement);
  }
  return kept;
}
