import { READ, WRITE } from "../memory.js";
import type { Builder } from "../translator/builder.js";
import { type I32, type Int, i32 } from "../translator/values.js";
import { decodeAddress16, decodeAddress32, linearAddress } from "./addressing.js";
import { IMMEDIATES, MOD, REG, RegisterField, RM } from "./fields.js";
import { Flags } from "./flags.js";
import { ESP, SS } from "./layout.js";
import { Registers, type Size, signExtend, zeroExtend } from "./registers.js";

/** Describes one instruction to the builder, after its prefixes, its opcode and usually its ModRM have been decoded. */
export type Handler = (insn: Instruction) => void;

const MAX_LENGTH = 15;
const NO_OVERRIDE = -1;
export const REPNE = 0xf2;
export const REP = 0xf3;

/** The instruction being decoded, and the way to its operands. One object serves a whole run. */
export class Instruction {
  readonly registers: Registers;
  readonly flags: Flags;

  /** The address of the next byte to fetch. */
  next = 0;
  /** The last opcode byte. */
  opcode = 0;
  size: Size = 4;
  addressSize: Size = 4;
  override = NO_OVERRIDE;
  /** REP, REPNE or 0. */
  repeat = 0;
  locked = false;

  mod = 0;
  /** The registers that a ModRM byte names. Without one, `rmField` is the low bits of the opcode. */
  readonly regField = new RegisterField(REG);
  readonly rmField = new RegisterField(RM);
  /** Where the memory operand is. */
  segment = 0;
  offset: I32 = i32(0);
  private updated: I32 | undefined;

  constructor(readonly b: Builder) {
    this.registers = new Registers(b);
    this.flags = new Flags(b);
  }

  start(pc: number): void {
    this.next = pc;
    this.size = this.addressSize = 4;
    this.override = NO_OVERRIDE;
    this.repeat = 0;
    this.locked = false;
    this.updated = undefined;
  }

  /** The next bytes of the instruction, as a signed number. */
  fetch(size: Size): number {
    const at = this.advance(size);
    const spare = 32 - 8 * size;
    return (this.b.code.bits(at, IMMEDIATES[size]) << spare) >> spare;
  }

  fetchByte(): number {
    const at = this.advance(1);
    return this.next - this.b.pc > MAX_LENGTH ? 0 : this.b.code.u8(at);
  }

  /** Returns the address of the next byte, whose fields the caller reads. */
  skipByte(): number {
    return this.advance(1);
  }

  /** As `fetch`, for a number that does not steer the description. */
  immediate(size: Size = this.size): I32 {
    return this.b.code.signed(this.advance(size), IMMEDIATES[size]);
  }

  decodeModrm(): void {
    this.regField.at = this.rmField.at = this.skipByte();
    this.mod = this.b.code.bits(this.rmField.at, MOD);
    if (this.mod === 3) return;
    if (this.addressSize === 4) decodeAddress32(this);
    else decodeAddress16(this);
  }

  get reg(): number {
    return this.b.code.bits(this.regField.at, REG);
  }

  get rm(): number {
    return this.b.code.bits(this.rmField.at, RM);
  }

  /** Whether the r/m operand is a register. */
  get isRegister(): boolean {
    return this.mod === 3;
  }

  segmentOr(usual: number): number {
    return this.override === NO_OVERRIDE ? usual : this.override;
  }

  /** The linear address of the memory operand, once its segment allows READ or WRITE access to that many bytes. */
  address(bytes: number, right: number): I32 {
    return linearAddress(this.b, this.segment, this.offset, bytes, right);
  }

  /** The r/m operand, sign-extended. */
  read(size: Size = this.size): I32 {
    return this.mod === 3 ? this.registers.signed(this.rmField, size) : this.load(this.address(size, READ), size);
  }

  readUnsigned(size: Size = this.size): I32 {
    if (this.mod === 3) return this.registers.unsigned(this.rmField, size);
    const address = this.address(size, READ);
    return size === 4 ? this.b.load32(address) : size === 2 ? this.b.load16(address) : this.b.load8(address);
  }

  /** As `read`, for an operand that `write` will replace. */
  readForUpdate(size: Size = this.size): I32 {
    if (this.mod === 3) return this.read(size);
    this.updated = this.addressForUpdate(size);
    return this.load(this.updated, size);
  }

  /** An operand that is read and then written faults as a write. */
  addressForUpdate(bytes: number): I32 {
    const address = this.address(bytes, WRITE);
    this.b.probeWrite(address, bytes);
    return address;
  }

  write(value: Int, size: Size = this.size): void {
    if (this.mod === 3) this.registers.set(this.rmField, size, value);
    else this.store(this.updated ?? this.address(size, WRITE), size, value);
  }

  /** The register that the reg field names, sign-extended. */
  readReg(): I32 {
    return this.registers.signed(this.regField, this.size);
  }

  writeReg(value: Int): void {
    this.registers.set(this.regField, this.size, value);
  }

  /** Sign-extended. */
  load(address: I32, size: Size): I32 {
    return size === 4 ? this.b.load32(address) : size === 2 ? this.b.load16S(address) : this.b.load8S(address);
  }

  store(address: I32, size: Size, value: Int): void {
    if (size === 4) this.b.store32(address, value);
    else if (size === 2) this.b.store16(address, value);
    else this.b.store8(address, value);
  }

  loadFrom(segment: number, offset: I32, size: Size = this.size): I32 {
    return this.load(linearAddress(this.b, segment, offset, size, READ), size);
  }

  storeTo(segment: number, offset: I32, value: Int, size: Size = this.size): void {
    this.store(linearAddress(this.b, segment, offset, size, WRITE), size, value);
  }

  /** Reads the stack without popping. */
  peek(depth: number, size: Size = this.size): I32 {
    return this.loadFrom(SS, this.registers.get(ESP).add(depth), size);
  }

  moveStack(bytes: Int): void {
    this.registers.set(ESP, 4, this.registers.get(ESP).add(bytes));
  }

  push(value: Int): void {
    this.moveStack(-this.size);
    this.storeTo(SS, this.registers.get(ESP), value);
  }

  pop(): I32 {
    const value = this.peek(0);
    this.moveStack(this.size);
    return value;
  }

  signExtend(value: I32): I32 {
    return signExtend(value, this.size);
  }

  zeroExtend(value: I32): I32 {
    return zeroExtend(value, this.size);
  }

  /** Returns where the bytes are. Those of an instruction that is too long are not fetched, and mean nothing. */
  private advance(size: number): number {
    const { b, next } = this;
    this.next = next + size;
    if (this.next - b.pc <= MAX_LENGTH) return next;
    b.trap("protection");
    return b.pc;
  }
}

export function illegal({ b }: Instruction): void {
  b.trap("illegal");
}

export function privileged({ b }: Instruction): void {
  b.trap("protection");
}

export function nothing(): void {}

/** Chooses by the reg field. */
export function group(...members: (Handler | undefined)[]): Handler {
  return (insn) => (members[insn.reg] ?? illegal)(insn);
}

export function memoryOnly(handler: Handler): Handler {
  return (insn) => (insn.isRegister ? illegal : handler)(insn);
}

export function registerOnly(handler: Handler): Handler {
  return (insn) => (insn.isRegister ? handler : illegal)(insn);
}
