// Writes the handler for one template, which is its code in the interpreter. Templates that differ only in where their
// operands lie in the instruction get the same handler.

import { CALL_DEPTH, GUEST_BASE } from "../../base/layout.js";
import { BLOCK, INSTRUCTION } from "../../blocks/format.js";
import { failsCheck } from "../../codegen/access-checks.js";
import { Expressions, Locals } from "../../codegen/expressions.js";
import { inLocal, load8, loadAs } from "../../codegen/procedure.js";
import type { Address, Addressing } from "../../ir/addressing.js";
import { type Access, type Ending, type Statement, sizeOfAccess } from "../../ir/statements.js";
import { retain, retainOperands } from "../../ir/uses.js";
import { I32, known, type Value } from "../../ir/values.js";
import { Code, OP } from "../../wasm/code.js";
import { I32_ADD, I64_ADD, RESULT } from "../../wasm/opcodes.js";
import { WIDTHS, type Width, widthOfType } from "../../wasm/widths.js";
import { placeOf } from "./builder.js";
import type { Operand } from "./format.js";
import { firstTemporary, LOCAL, temporaryTypes, valueLocal } from "./locals.js";
import { NO_TEMPLATE, type TemplateReader } from "./reader.js";

/** The shared code that handlers branch to, in the order in which it follows them. */
export const EXITS = ["read", "write", "mayTrap", "unlinked", "fallThrough", "returned", "computed", "enter"] as const;
export type Exit = (typeof EXITS)[number] | "dispatch";

/** Each piece ends in a branch whose depth is still to be written. */
export type Handler = readonly { readonly bytes: Uint8Array; readonly exit: Exit }[];

type Write = Extract<Statement, { kind: "set" }>;

class Temporaries extends Locals {
  private readonly isComplete: boolean;

  constructor(addressing: Addressing) {
    super(firstTemporary(addressing));
    const locals = temporaryTypes(addressing).map((type) => this.takeTemporary(type));
    for (const local of locals.reverse()) this.release(local);
    this.isComplete = true;
  }

  override add(type: number): number {
    if (this.isComplete) throw NO_TEMPLATE;
    return super.add(type);
  }
}

export class HandlerWriter {
  /** In the order in which the decoded instruction stores them. */
  readonly operands: Operand[] = [];
  readonly pieces: Handler[number][] = [];
  private readonly code = new Code();
  private readonly values: Expressions;
  private readonly value: number;
  private readonly operandOffsets = new Map<Value, number>();
  private decodedSize: number = INSTRUCTION.operands;
  /** Reads are put off until their results are used, which saves a local, or until what they read may change. */
  private readonly stateReads = new Map<Value, () => void>();
  private readonly guestReads = new Map<Value, () => void>();

  constructor(
    private readonly addressing: Addressing,
    private readonly reader: TemplateReader,
    private readonly here: Address,
    private readonly length: number,
  ) {
    this.values = new Expressions(this.code, new Temporaries(addressing), (value) => this.source(value));
    this.value = valueLocal(addressing);
  }

  isNext({ op, a, b }: Address): boolean {
    return (op === I32_ADD || op === I64_ADD) && a === this.here && known(b as Value) === this.length;
  }

  /** Without an ending, the instruction goes on to the next. */
  write(statements: readonly Statement[], ending: Ending | undefined): void {
    const effects = statements.filter(({ kind }) => kind !== "readFlags");
    const last = effects.at(-1);
    const branch = last?.kind === "branchIf" && !ending ? last : undefined;
    if (ending?.kind === "trap" || (branch && !this.isFixed(branch.target))) throw NO_TEMPLATE;
    if (branch) effects.pop();

    const checked = firstAccesses(effects);
    for (const effect of effects) {
      if (effect.kind === "store") retain(effect.value);
      if (!isAccess(effect)) retainOperands(effect);
      else if (checked.has(effect)) retain(effect.address);
    }
    if (branch) retain(branch.condition);
    else if (ending && !this.isFixed(ending.target)) retain(ending.target);

    let writes: Write[] = [];
    for (const effect of effects) {
      if (effect.kind === "set") writes.push(effect);
      else {
        this.writeRegisters(writes);
        writes = [];
        if (isAccess(effect) && checked.has(effect)) this.check(effect);
        this.effect(effect);
      }
    }
    this.writeRegisters(writes);

    if (branch) {
      this.values.push(branch.condition);
      this.code.op(OP.eqz);
      this.branch(OP.brIf, "fallThrough");
      this.jump(branch.target);
    } else if (ending) {
      if (ending.kind === "call") this.code.i32(0).i32(0).load32(CALL_DEPTH).add(1).store32(CALL_DEPTH);
      this.jump(ending.target, ending.kind === "return");
    } else {
      this.code.get(LOCAL.insn).add(this.decodedSize).set(LOCAL.insn);
      this.branch(OP.br, "dispatch");
    }
  }

  private effect(effect: Statement): void {
    const { code, values } = this;
    switch (effect.kind) {
      case "get":
        this.stateReads.set(effect.result, () =>
          this.readState(placeOf(effect.register), widthOfType(effect.result.type)),
        );
        break;
      case "loadState":
        if (known(effect.address) === undefined) throw NO_TEMPLATE;
        this.stateReads.set(effect.result, () => this.readState(effect.address, effect.width));
        break;
      case "storeState":
        values.push(effect.address);
        values.push(effect.value);
        this.settle(this.stateReads);
        code.store(effect.width);
        break;
      case "load":
        this.guestReads.set(effect.result, () => code.get(LOCAL.index).load(effect.width, GUEST_BASE));
        break;
      case "store":
        code.get(LOCAL.index);
        values.push(effect.value);
        this.settle(this.guestReads);
        code.store(effect.width, GUEST_BASE);
        break;
      case "trapIf":
        values.push(effect.condition);
        this.branch(OP.brIf, "mayTrap");
        break;
      case "branchIf":
        if (!this.isNext(effect.target)) throw NO_TEMPLATE;
        values.push(effect.condition);
        this.branch(OP.brIf, "fallThrough");
        break;
      case "probe":
        break;
      default:
        throw NO_TEMPLATE;
    }
  }

  private check(access: Access): void {
    const { code } = this;
    const writes = access.kind !== "load";
    this.values.push(access.address);
    this.settle(this.guestReads);
    code.set(this.value);
    failsCheck(code, this.addressing, { address: this.value, index: LOCAL.index }, sizeOfAccess(access), writes);
    this.branch(OP.brIf, writes ? "write" : "read");
  }

  /** All values are computed before the first is stored. */
  private writeRegisters(writes: readonly Write[]): void {
    if (writes.length === 0) return;
    for (const { register, value } of writes.toReversed()) {
      this.values.pushRecomputed(placeOf(register));
      this.values.push(value);
    }
    this.settle(this.stateReads);
    for (const { value } of writes) this.code.store(widthOfType(value.type));
  }

  private settle(reads: Map<Value, () => void>): void {
    for (const value of reads.keys()) if (value.uses > 0) this.values.materialise(value);
    reads.clear();
  }

  private jump(target: Address, isReturn: boolean = false): void {
    const { code } = this;
    const isFixed = this.isFixed(target);
    if (isFixed) {
      code.get(LOCAL.block).load32(BLOCK.taken).tee(LOCAL.next);
      this.branch(OP.brIf, "enter");
      this.values.pushRecomputed(target);
    } else this.values.push(target);
    code.set(this.value);
    this.branch(OP.br, isFixed ? "unlinked" : isReturn ? "returned" : "computed");
  }

  /** Whether a value is the same each time that the instruction runs. */
  private isFixed(value: Value): boolean {
    if (value.op === RESULT) return value === this.here || this.reader.operands.has(value);
    return [value.a, value.b, value.c].every((operand) => !operand || this.isFixed(operand));
  }

  private readState(place: I32, width: Width): void {
    this.values.pushRecomputed(place);
    this.code.load(width);
  }

  private source(value: Value): void {
    const { code, reader } = this;
    const operand = reader.operands.get(value);
    const pointer = reader.indirect.get(value);
    if (value === this.here) {
      const { type, of } = this.addressing;
      const start = loadAs(type, inLocal(I32, LOCAL.block), BLOCK.pc);
      this.values.push(start.add(of(load8(inLocal(I32, LOCAL.insn), INSTRUCTION.offset))));
    } else if (pointer) this.readState(pointer, widthOfType(value.type));
    else if (operand) {
      if (!this.operandOffsets.has(value)) {
        this.operandOffsets.set(value, this.decodedSize);
        this.decodedSize += operand.width;
        this.operands.push(operand);
      }
      code.get(LOCAL.insn).load(operand.width === 2 ? WIDTHS.u16 : WIDTHS.i32, this.operandOffsets.get(value));
    } else (this.stateReads.get(value) ?? (this.guestReads.get(value) as () => void))();
  }

  private branch(op: number, exit: Exit): void {
    this.pieces.push({ bytes: this.code.op(op).bytes.slice(), exit });
    this.code.length = 0;
  }
}

function isAccess(statement: Statement): statement is Access {
  return statement.kind === "load" || statement.kind === "store" || statement.kind === "probe";
}

/** The accesses that the check of the one before does not cover. */
function firstAccesses(statements: readonly Statement[]): Set<Access> {
  const first = new Set<Access>();
  let last: Access | undefined;
  for (const access of statements.filter(isAccess)) {
    const isCovered =
      last?.address === access.address &&
      sizeOfAccess(access) <= sizeOfAccess(last) &&
      (last.kind !== "load" || access.kind === "load");
    if (isCovered) continue;
    first.add(access);
    last = access;
  }
  return first;
}
