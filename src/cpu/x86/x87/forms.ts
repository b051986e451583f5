/** The shapes that x87 instructions take: where their operands come from, and where results go. */

import { SLOT_HEAD } from "../../float80/slot.js";
import type { Builder } from "../../ir/builder.js";
import type { HostFunction } from "../../ir/host-function.js";
import { I32, I64, type Int, i64, select } from "../../ir/values.js";
import { unsignedAs, type Word } from "../word.js";
import { describeWait } from "./control.js";
import { LAST_ADDRESS, LAST_ADDRESS_HIGH, LAST_OPERAND, OUTPUT } from "./layout.js";

/** An instruction from D8 to DF, as far as the integer decoder has taken it. */
export interface X87Instruction {
  readonly opcode: number;
  readonly modrm: number;
  readonly operandSize16: boolean;
  /** The linear address of the memory operand, checked against its segment. */
  address(size: number, write: boolean): Word;
  /** Whether a condition holds, numbered as in `jcc`. */
  condition(code: number): I32;
  /** Replaces the six arithmetic flags by those bits of `eflags`. */
  setFlags(eflags: I32): void;
  setAx(value: I32): void;
}

export type Form = (builder: Builder, instruction: X87Instruction) => void;

export type MemorySize = 2 | 4 | 8 | 10;

export function waiting(form: Form): Form {
  return (builder, instruction) => {
    describeWait(builder);
    form(builder, instruction);
  };
}

/** Anything but a control instruction: it waits, and is remembered for exception handlers. */
export function numeric(form: Form): Form {
  return waiting((builder, instruction) => {
    form(builder, instruction);
    const opcode = ((instruction.opcode & 7) << 8) | instruction.modrm;
    builder.storeState(LAST_ADDRESS, i64((BigInt(opcode) << 32n) | BigInt(builder.pc >>> 0)));
    if (builder.is64Bit) builder.storeState(LAST_ADDRESS_HIGH, builder.at64(builder.pc).high());
  });
}

export function noteOperand(builder: Builder, address: Word): void {
  builder.storeState(LAST_OPERAND, builder.is64Bit ? unsignedAs(8, address) : address);
}

/** Calls an operation with arguments that follow from the instruction's register number. */
export function onStack(operation: HostFunction, args: (index: number) => Int[] = (index) => [index]): Form {
  return numeric((builder, { modrm }) => builder.callHost(operation, ...args(modrm & 7)));
}

export function settingFlags(operation: HostFunction): Form {
  return numeric((builder, instruction) => instruction.setFlags(builder.callHost(operation, instruction.modrm & 7)));
}

export function conditional(operation: HostFunction, code: number): Form {
  return numeric((builder, instruction) =>
    builder.callHost(operation, instruction.modrm & 7, instruction.condition(code)),
  );
}

function loadWords(builder: Builder, address: Word, size: MemorySize): I32[] {
  if (size === 2) return [builder.load16S(address)];
  if (size === 4) return [builder.load32(address)];
  const bits = builder.load64(address);
  return [bits.low(), bits.high(), ...(size === 10 ? [builder.load16(address.add(8))] : [])];
}

export function reading(size: MemorySize, operation: HostFunction): Form {
  return numeric((builder, instruction) => {
    const address = instruction.address(size, false);
    builder.callHost(operation, ...loadWords(builder, address, size));
    noteOperand(builder, address);
  });
}

/** When an unmasked exception cancels the store, memory gets back what it held. */
export function writing(size: MemorySize, operation: HostFunction): Form {
  return numeric((builder, instruction) => {
    const address = instruction.address(size, true);
    builder.probeWrite(address, size);
    const old = size < 8 ? loadWords(builder, address, size)[0] : builder.load64(address);
    const oldHead = size === 10 ? builder.load16(address.add(8)) : undefined;
    const stored = builder.callHost(operation);
    if (old instanceof I64) builder.store64(address, select(stored, builder.loadState(I64, OUTPUT), old));
    else builder[size === 2 ? "store16" : "store32"](address, select(stored, builder.loadState(I32, OUTPUT), old));
    if (oldHead) builder.store16(address.add(8), select(stored, builder.loadState(I32, OUTPUT + SLOT_HEAD), oldHead));
    noteOperand(builder, address);
  });
}
