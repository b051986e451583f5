import type { TrapKind } from "../base/trap.js";
import type { Builder } from "../ir/builder.js";
import type { CodeReader, Field } from "../ir/code-reader.js";
import type { Register } from "../ir/register.js";
import { type I32, type Int, known } from "../ir/values.js";
import { LOW_BYTE, LOWER_REGISTER, UPPER_REGISTER, WHOLE_LONG, WHOLE_WORD } from "./fields.js";
import { Flags } from "./flags.js";
import { BYTE, LONG, type Size, WORD } from "./sizes.js";
import { REGISTERS, TRAPPING_INSTRUCTION, VECTOR } from "./state.js";

/** Register numbers: 0 to 7 are D0 to D7, and An is `ADDRESS_REGISTERS + n`. */
export const ADDRESS_REGISTERS = 8;
export const STACK_POINTER = 15;

const BANKS = { 0: REGISTERS.slice(0, ADDRESS_REGISTERS), [ADDRESS_REGISTERS]: REGISTERS.slice(ADDRESS_REGISTERS) };

/** A number, or what `Decoder.named` gave. */
export type RegisterName = number | Register<I32>;

/** Byte by byte, since the decoder generator can decide on at most eight bits at once. */
export function readOpcode(code: CodeReader, pc: number): number {
  return (code.u8(pc) << 8) | code.u8(pc + 1);
}

/** Describes the instruction whose first word the decoder has just read. */
export type Instruction = (decoder: Decoder) => void;

/** A position in a run of instructions, with the machine as that run has left it so far. */
export class Decoder {
  /** The address of the instruction, and its first word. */
  start = 0;
  opcode = 0;
  /** The address of the first word not yet fetched. */
  next = 0;
  readonly flags: Flags;

  constructor(readonly builder: Builder) {
    this.flags = new Flags(builder);
  }

  /** The register number in bits 11 to 9 of the opcode. */
  get upperRegister(): number {
    return (this.opcode >> 9) & 7;
  }

  /** The register number in bits 2 to 0. */
  get lowerRegister(): number {
    return this.opcode & 7;
  }

  /** The data register in bits 11 to 9, and that in bits 2 to 0. */
  get upperData(): RegisterName {
    return this.named(UPPER_REGISTER, 0);
  }

  get lowerData(): RegisterName {
    return this.named(LOWER_REGISTER, 0);
  }

  get upperAddress(): RegisterName {
    return this.named(UPPER_REGISTER, ADDRESS_REGISTERS);
  }

  get lowerAddress(): RegisterName {
    return this.named(LOWER_REGISTER, ADDRESS_REGISTERS);
  }

  /** Bits 11 to 9 as a count from 1 to 8. */
  get quickCount(): I32 {
    return this.builder.code.unsigned(this.start, UPPER_REGISTER).sub(1).and(7).add(1);
  }

  get lowByte(): I32 {
    return this.builder.code.signed(this.start, LOW_BYTE);
  }

  /** The register that a field of the opcode names, in a way that lets one template serve them all. */
  named(field: Field, bank: keyof typeof BANKS): RegisterName {
    return this.builder.code.register(this.start, field, BANKS[bank]);
  }

  /** The size in bits 7 and 6. */
  get size(): Size {
    return (1 << ((this.opcode >> 6) & 3)) as Size;
  }

  /** The next word, unsigned. */
  fetchWord(): number {
    const word = this.builder.code.u16(this.next);
    this.next += 2;
    return word;
  }

  /** The next immediate value or displacement, sign-extended. A byte takes up a word. */
  fetchSigned(size: Size): I32 {
    const at = this.next;
    this.next += size === LONG ? 4 : 2;
    return this.builder.code.signed(at, size === LONG ? WHOLE_LONG : size === WORD ? WHOLE_WORD : LOW_BYTE);
  }

  /** The address of the next word, plus the displacement that starts there. */
  fetchRelative(size: Size): I32 {
    return this.builder.at(this.next).add(this.fetchSigned(size));
  }

  get(name: RegisterName): I32 {
    return this.builder.get(typeof name === "number" ? REGISTERS[name] : name);
  }

  set(name: RegisterName, value: Int): void {
    this.builder.set(typeof name === "number" ? REGISTERS[name] : name, value);
  }

  load(address: I32, size: Size): I32 {
    if (size === LONG) return this.builder.load32(address);
    return size === BYTE ? this.builder.load8(address) : this.builder.load16(address);
  }

  store(address: I32, size: Size, value: Int): void {
    if (size === LONG) this.builder.store32(address, value);
    else if (size === BYTE) this.builder.store8(address, value);
    else this.builder.store16(address, value);
  }

  push(value: Int): void {
    const top = this.get(STACK_POINTER).add(-LONG);
    this.store(top, LONG, value);
    this.set(STACK_POINTER, top);
  }

  pop(size: Size): I32 {
    const top = this.get(STACK_POINTER);
    this.set(STACK_POINTER, top.add(size));
    return this.load(top, size);
  }

  /** Abandons the instruction as one that does not exist. */
  illegal(): void {
    const line = this.opcode >> 12;
    this.builder.trap("illegal", line === 0xa ? VECTOR.lineA : line === 0xf ? VECTOR.lineF : VECTOR.illegal);
  }

  /** Completes the instruction, then raises an exception if the condition is not zero. Nothing may follow. */
  raiseIf(condition: I32, kind: TrapKind, vector: number): void {
    if (known(condition) === 0) return;
    this.builder.branchIf(condition.eqz(), this.next);
    this.builder.storeState(4 * TRAPPING_INSTRUCTION, this.builder.at(this.start));
    this.builder.trapAfter(kind, vector, this.next);
  }
}
