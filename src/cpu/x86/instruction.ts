import type { Builder } from "../ir/builder.js";
import { type I32, I64, i32 } from "../ir/values.js";
import { READ, WRITE } from "../memory/guest-memory.js";
import { decodeAddress, decodeAddress16, linearAddress } from "./addressing.js";
import { IMMEDIATES, MOD, REG, REX_B, REX_MARK, REX_R, REX_W, REX_X, RegisterField, RM, UPPER_HALF } from "./fields.js";
import { Flags } from "./flags.js";
import { CODE_16, ESP, LEGACY_CODE, SS, STACK_16 } from "./layout.js";
import { Registers } from "./registers.js";
import { low, type Size, type SmallSize, signExtend, signedAs, unsignedAs, type Word, zeroExtend } from "./word.js";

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
  /** Whether this is 64-bit code. */
  readonly isLong: boolean;
  private readonly is16: boolean;

  /** The address of the next byte to fetch. */
  next = 0;
  /** The last opcode byte. */
  opcode = 0;
  size: Size = 4;
  addressSize: Size = 4;
  /** 66 and 67. */
  hasSizePrefix = false;
  hasAddressPrefix = false;
  /** The address of the REX prefix. */
  rexAt: number | undefined;
  override = NO_OVERRIDE;
  /** REP, REPNE or 0. */
  repeat = 0;
  locked = false;

  mod = 0;
  /** The registers that a ModRM byte names. Without one, `rmField` is the low bits of the opcode. */
  readonly regField: RegisterField = new RegisterField(REG, REX_R, this);
  readonly rmField: RegisterField = new RegisterField(RM, REX_B, this);
  readonly indexField: RegisterField = new RegisterField(REG, REX_X, this);
  readonly baseField: RegisterField = new RegisterField(RM, REX_B, this);
  /** Where the memory operand is. */
  segment = 0;
  offset: Word = i32(0);
  /** One bit for each segment that the run has accessed. */
  segmentsUsed = 0;
  private updated: Word | undefined;

  constructor(readonly b: Builder) {
    this.registers = new Registers(b);
    this.flags = new Flags(b);
    this.isLong = b.is64Bit && !b.hasMode(LEGACY_CODE);
    this.is16 = b.hasMode(CODE_16);
  }

  start(pc: number): void {
    this.next = pc;
    this.override = NO_OVERRIDE;
    this.repeat = 0;
    this.locked = this.hasSizePrefix = this.hasAddressPrefix = false;
    this.updated = this.rexAt = undefined;
  }

  /** Takes a REX prefix, if one comes next. Not reading it as a number lets its sixteen values share templates. */
  fetchRex(): void {
    const hasRoom = this.next - this.b.pc < MAX_LENGTH;
    if (hasRoom && this.b.code.is(this.next, UPPER_HALF, REX_MARK)) this.rexAt = this.skipByte();
  }

  /** To be called after the last prefix. */
  chooseSizes(): void {
    const { isLong, is16, hasAddressPrefix } = this;
    this.size = this.generalSize === 8 ? 8 : is16 === this.hasSizePrefix ? 4 : 2;
    if (isLong) this.addressSize = hasAddressPrefix ? 4 : 8;
    else this.addressSize = is16 === hasAddressPrefix ? 4 : 2;
  }

  /** The size of an integer operand where the prefix 66 has another meaning. */
  get generalSize(): 4 | 8 {
    return this.rexAt !== undefined && this.b.code.is(this.rexAt, REX_W, 1) ? 8 : 4;
  }

  /** How much of the stack pointer counts. */
  get stackSize(): Size {
    return this.isLong ? 8 : this.b.hasMode(STACK_16) ? 2 : 4;
  }

  /** The next bytes of the instruction, as a signed number. */
  fetch(size: SmallSize): number {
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

  /** As `fetch`, for a number that does not steer the description. For size 8, it is 4 bytes with their sign. */
  immediate(size: SmallSize): I32;
  immediate(size?: Size): Word;
  immediate(size: Size = this.size): Word {
    const bytes = size === 8 ? 4 : size;
    return signedAs(size, this.b.code.signed(this.advance(bytes), IMMEDIATES[bytes]));
  }

  /** An operand that is given as one signed byte if `isShort`. */
  shortenedImmediate(isShort: boolean): Word {
    return isShort ? signedAs(this.size, this.immediate(1)) : this.immediate();
  }

  /** For the few instructions that spell out all 8 bytes. */
  fullImmediate(size: Size): Word {
    if (size !== 8) return this.immediate(size);
    const lower = this.immediate(4);
    return I64.join(this.immediate(4), lower);
  }

  /** `trailing` is the length of the immediate operand, which 64-bit code must know to find a RIP-relative one. */
  decodeModrm(trailing: number = 0): void {
    this.regField.at = this.rmField.at = this.skipByte();
    this.mod = this.b.code.bits(this.rmField.at, MOD);
    if (this.mod === 3) return;
    if (this.addressSize === 2) decodeAddress16(this);
    else decodeAddress(this, trailing);
  }

  /** The three bits alone, whatever REX says. */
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
  address(bytes: number, right: number, alignment?: number): Word {
    return linearAddress(this, this.segment, this.offset, bytes, right, alignment);
  }

  /** The r/m operand, sign-extended. */
  read(size: SmallSize): I32;
  read(size: 8): I64;
  read(size?: Size): Word;
  read(size: Size = this.size): Word {
    return this.mod === 3 ? this.registers.signed(this.rmField, size) : this.load(this.address(size, READ), size);
  }

  readUnsigned(size: SmallSize): I32;
  readUnsigned(size?: Size): Word;
  readUnsigned(size: Size = this.size): Word {
    if (this.mod === 3) return this.registers.unsigned(this.rmField, size);
    const address = this.address(size, READ);
    return size >= 4 ? this.load(address, size) : size === 2 ? this.b.load16(address) : this.b.load8(address);
  }

  /** As `read`, for an operand that `write` will replace. */
  readForUpdate(size: Size = this.size): Word {
    if (this.mod === 3) return this.read(size);
    this.updated = this.addressForUpdate(size);
    return this.load(this.updated, size);
  }

  /** An operand that is read and then written faults as a write. */
  addressForUpdate(bytes: number, alignment?: number): Word {
    const address = this.address(bytes, WRITE, alignment);
    this.b.probeWrite(address, bytes);
    return address;
  }

  /** Here and in other writes, an I32 that is to fill 8 bytes is taken as unsigned. */
  write(value: Word | number, size: Size = this.size): void {
    if (this.mod === 3) this.registers.set(this.rmField, size, value);
    else this.store(this.updated ?? this.address(size, WRITE), size, value);
  }

  /** The register that the reg field names, sign-extended. */
  readReg(): Word {
    return this.registers.signed(this.regField, this.size);
  }

  writeReg(value: Word | number): void {
    this.registers.set(this.regField, this.size, value);
  }

  /** Sign-extended. */
  load(address: Word, size: Size): Word {
    if (size === 8) return this.b.load64(address);
    return size === 4 ? this.b.load32(address) : size === 2 ? this.b.load16S(address) : this.b.load8S(address);
  }

  store(address: Word, size: Size, value: Word | number): void {
    if (size === 8) this.b.store64(address, unsignedAs(8, value));
    else if (size === 4) this.b.store32(address, low(value));
    else if (size === 2) this.b.store16(address, low(value));
    else this.b.store8(address, low(value));
  }

  loadFrom(segment: number, offset: Word, size: Size = this.size): Word {
    return this.load(linearAddress(this, segment, offset, size, READ), size);
  }

  storeTo(segment: number, offset: Word, value: Word | number, size: Size = this.size): void {
    this.store(linearAddress(this, segment, offset, size, WRITE), size, value);
  }

  /** The offset in SS that lies `distance` bytes from where ESP or EBP points. */
  stackOffset(distance: number, pointer: number = ESP): Word {
    const { stackSize } = this;
    return zeroExtend(this.registers.get(pointer, stackSize).add(distance), stackSize);
  }

  /** Reads the stack without popping. */
  peek(depth: number, size: Size = this.size): Word {
    return this.loadFrom(SS, this.stackOffset(depth), size);
  }

  moveStack(bytes: I32 | number): void {
    const { registers, stackSize } = this;
    const top: Word = registers.get(ESP, stackSize);
    registers.set(ESP, stackSize, top.add(signedAs(stackSize, bytes)));
  }

  push(value: Word | number): void {
    this.moveStack(-this.size);
    this.storeTo(SS, this.stackOffset(0), value);
  }

  pop(): Word {
    const value = this.peek(0);
    this.moveStack(this.size);
    return value;
  }

  signExtend<W extends Word>(value: W): W {
    return signExtend(value, this.size);
  }

  zeroExtend<W extends Word>(value: W): W {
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
