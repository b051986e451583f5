import type { TrapKind } from "../../base/trap.js";
import type { Address } from "../../ir/addressing.js";
import { Builder, valueFor } from "../../ir/builder.js";
import type { FrontEnd } from "../../ir/front-end.js";
import type { Register } from "../../ir/register.js";
import { type I32, type I64, i32, known, select, type Value } from "../../ir/values.js";
import { RESULT } from "../../wasm/opcodes.js";
import { type ChosenRegister, NO_TEMPLATE, type TemplateReader } from "./reader.js";

/** The `Builder` for a template, in which the instruction's address and register numbers are known only at run time. */
export class TemplateBuilder extends Builder {
  /** The address of the instruction. */
  readonly here: Address = new this.addressing.type(RESULT);
  /** The bits of the mode that the description looked at, and found clear. */
  modes = 0;
  private readonly initial = new Map<Register, Value>();
  private readonly writes: { register: Register; value: Value }[] = [];

  constructor(code: TemplateReader, pc: number, frontEnd: FrontEnd) {
    super(code, 0, frontEnd, false);
    this.pc = pc;
  }

  override hasMode(bits: number): boolean {
    this.modes |= bits;
    return false;
  }

  override at(address: number): I32 {
    return this.here.low().add(address - this.pc);
  }

  override at64(address: number): I64 {
    return this.is64Bit ? (this.here as I64).add(address - this.pc) : this.at(address).toI64U();
  }

  override deferIf(condition: I32): boolean {
    if (known(condition)) throw NO_TEMPLATE;
    this.trapIf(condition, "illegal");
    return true;
  }

  /** A template leaves traps to the slow path, and so needs no code. */
  override trapIf(condition: I32, kind: TrapKind): void {
    super.trapIf(condition, kind);
  }

  /** Two register operands may be the same register at run time, so a read must allow for earlier writes to either. */
  override get<V extends Value>(register: Register<V>): V {
    if (register.flagBit) return super.get(register);
    let value = this.initial.get(register) ?? this.read(register);
    this.initial.set(register, value);
    for (const write of this.writes) {
      if (write.register === register) value = write.value;
      else if (candidates(register).some((one) => candidates(write.register).includes(one))) {
        value = select(placeOf(register).eq(placeOf(write.register)), write.value, value);
      }
    }
    return value as V;
  }

  override set(register: Register, value: Value | number | bigint): void {
    const written = valueFor(register, value);
    // If two turn out to be one, the later write must win.
    if (!register.flagBit) this.pending = this.pending.filter((other) => other !== register);
    this.writes.push({ register, value: written });
    super.set(register, written);
  }
}

function isChosen(register: Register): register is ChosenRegister {
  return "chosen" in register;
}

function candidates(register: Register): readonly Register[] {
  return isChosen(register) ? register.bank : [register];
}

/** Where a register is in the state. */
export function placeOf(register: Register): I32 {
  return isChosen(register) ? register.chosen : i32(register.offset);
}
