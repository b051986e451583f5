import { LEAVE, packTrap, STEP, type TrapKind } from "../base/trap.js";
import { CONSTANT, RESULT } from "../wasm/opcodes.js";
import { WIDTHS, type Width, widthOfType } from "../wasm/widths.js";
import { type Address, type Addressing, addressingOf } from "./addressing.js";
import type { CodeReader } from "./code-reader.js";
import type { FrontEnd } from "./front-end.js";
import type { HostFunction } from "./host-function.js";
import type { Register } from "./register.js";
import { RegisterValues } from "./register-values.js";
import type { Ending, Statement } from "./statements.js";
import { F32, F64, I32, I64, type Int, i32, i64, type Long, V128, type Value, type ValueType } from "./values.js";

/**
 * An address to access or jump to. A 64-bit CPU extends an I32 with zeros, and keeps only the low 56 bits of a computed
 * target, so its front end must refuse any that need more.
 */
export type Pointer = Address | number;

/**
 * What a front end describes instructions to.
 *
 * Register writes take effect when the instruction ends, so one that faults leaves the registers as they were; `get`
 * does see them at once. `branchIf`, `callHost` and `trapAfter` make the writes so far take effect early. Stores to
 * memory and to the state are immediate. There is no control flow within an instruction: use `select`, leave early with
 * `branchIf`, repeat by jumping to the instruction itself, or call the host.
 */
export class Builder {
  /** The address of the instruction being described. */
  pc = 0;
  readonly is64Bit: boolean;

  protected readonly addressing: Addressing;
  private readonly littleEndian: boolean;
  private readonly statements: Statement[] = [];
  private ending: Ending | undefined = undefined;
  /** How many statements came before the ending; any that a front end adds later are unreachable. */
  private reachable = 0;
  private closed = false;
  private leaves = false;
  private flagsRead = 0;
  private readonly values = new RegisterValues();
  protected pending: Register[] = [];

  constructor(
    readonly code: CodeReader,
    /** The `Machine.mode` that this code is for. */
    private readonly mode: number,
    frontEnd: Pick<FrontEnd, "littleEndian" | "is64Bit">,
    /** Whether rare cases can be left to the interpreter, which starts the instruction again. */
    private readonly compiling: boolean,
  ) {
    this.littleEndian = frontEnd.littleEndian;
    this.addressing = addressingOf(frontEnd);
    this.is64Bit = this.addressing.is64Bit;
  }

  /** Whether the mode has any of these bits. */
  hasMode(bits: number): boolean {
    return (this.mode & bits) !== 0;
  }

  /** An address that lies at a fixed distance from the instruction. Targets given as numbers are taken to be such. */
  at(address: number): I32 {
    return i32(address);
  }

  /** As `at`, with all 64 bits. */
  at64(address: number): I64 {
    return i64(address);
  }

  get<V extends Value>(register: Register<V>): V {
    this.flagsRead |= register.flagBit;
    let result = this.values.get(register);
    if (result === undefined) {
      result = this.read(register);
      this.values.set(register, result);
    }
    return result as V;
  }

  set(register: Register<I32>, value: Int): void;
  set(register: Register<I64>, value: Long): void;
  set<V extends Value>(register: Register<V>, value: V): void;
  set(register: Register, value: Value | number | bigint): void {
    this.values.set(register, valueFor(register, value));
    if (!this.pending.includes(register)) this.pending.push(register);
  }

  load8(address: Pointer): I32 {
    return this.load(I32, WIDTHS.u8, address);
  }
  load8S(address: Pointer): I32 {
    return this.load(I32, WIDTHS.s8, address);
  }
  load16(address: Pointer): I32 {
    const raw = this.load(I32, WIDTHS.u16, address);
    return this.littleEndian ? raw : raw.shrU(8).or(raw.and(0xff).shl(8));
  }
  load16S(address: Pointer): I32 {
    return this.littleEndian ? this.load(I32, WIDTHS.s16, address) : this.load16(address).extend16();
  }
  load32(address: Pointer): I32 {
    const raw = this.load(I32, WIDTHS.i32, address);
    return this.littleEndian ? raw : raw.byteSwap();
  }
  load64(address: Pointer): I64 {
    const raw = this.load(I64, WIDTHS.i64, address);
    return this.littleEndian ? raw : raw.byteSwap();
  }
  loadF32(address: Pointer): F32 {
    return this.littleEndian ? this.load(F32, WIDTHS.f32, address) : this.load32(address).asF32();
  }
  loadF64(address: Pointer): F64 {
    return this.littleEndian ? this.load(F64, WIDTHS.f64, address) : this.load64(address).asF64();
  }
  /** Sixteen bytes in memory order. */
  loadV128(address: Pointer): V128 {
    return this.load(V128, WIDTHS.v128, address);
  }

  store8(address: Pointer, value: Int): void {
    this.store(WIDTHS.u8, address, i32(value));
  }
  store16(address: Pointer, value: Int): void {
    const half = i32(value);
    this.store(WIDTHS.u16, address, this.littleEndian ? half : half.shl(8).or(half.shrU(8).and(0xff)));
  }
  store32(address: Pointer, value: Int): void {
    this.store(WIDTHS.i32, address, this.littleEndian ? i32(value) : i32(value).byteSwap());
  }
  store64(address: Pointer, value: I64): void {
    this.store(WIDTHS.i64, address, this.littleEndian ? value : value.byteSwap());
  }
  storeF32(address: Pointer, value: F32): void {
    if (this.littleEndian) this.store(WIDTHS.f32, address, value);
    else this.store32(address, value.bits());
  }
  storeF64(address: Pointer, value: F64): void {
    if (this.littleEndian) this.store(WIDTHS.f64, address, value);
    else this.store64(address, value.bits());
  }
  storeV128(address: Pointer, value: V128): void {
    this.store(WIDTHS.v128, address, value);
  }

  /**
   * Faults now unless up to a page of bytes can be written. An instruction can be restarted at any of its accesses, so
   * one whose first store must not happen twice, or not alone, probes the others first.
   */
  probeWrite(address: Pointer, size: number): void {
    this.statements.push({ kind: "probe", size, address: this.addressing.of(address), pc: this.pc });
  }

  /** Reads state that no `Register` covers. A computed offset must be masked so that it stays within the state. */
  loadState<V extends Value>(type: ValueType<V>, offset: Int): V {
    const result = new type(RESULT);
    this.statements.push({ kind: "loadState", width: widthOfType(type.code), address: i32(offset), result });
    return result;
  }

  /** Writes such state at once, so it belongs after the instruction's last memory access. */
  storeState(offset: Int, value: Value): void {
    this.statements.push({ kind: "storeState", width: widthOfType(value.type), address: i32(offset), value });
  }

  /** Calls JavaScript. Accesses that follow can restart the instruction, so the call comes last or is repeatable. */
  callHost(callee: HostFunction, a: Int = 0, b: Int = 0, c: Int = 0): I32 {
    return this.host(callee, [i32(a), i32(b), i32(c), i32(1)]);
  }

  /**
   * As `callHost`, if the condition is not zero, which must be rare. Like an access, it can restart the instruction.
   */
  callHostIf(condition: I32, callee: HostFunction, a: Int = 0, b: Int = 0, c: Int = 0): void {
    if (this.compiling) this.statements.push({ kind: "trapIf", condition, trap: STEP, pc: this.pc });
    else this.host(callee, [i32(a), i32(b), i32(c), condition]);
  }

  /**
   * If this description is to become a template, leaves the instruction to the slow path when the condition is not
   * zero, and returns true. Nothing may have taken effect yet.
   */
  deferIf(_condition: I32): boolean {
    return false;
  }

  /** Abandons the instruction if the condition is not zero. A code that is read from the instruction is a function. */
  trapIf(condition: I32, kind: TrapKind, code: number | (() => number) = 0): void {
    if (condition.op === CONSTANT && !condition.immediate) return;
    const trap = packTrap(kind, typeof code === "number" ? code : code());
    this.statements.push({ kind: "trapIf", condition, trap, pc: this.pc });
  }

  /** Abandons the instruction. */
  trap(kind: TrapKind, code: number = 0): void {
    this.pending = [];
    this.trapAfter(kind, code, this.pc);
  }

  /** Completes the instruction, then stops with the program counter at `next`. */
  trapAfter(kind: TrapKind, code: number, next: number): void {
    this.end({ kind: "trap", target: this.target(next), trap: packTrap(kind, code) });
  }

  /** If the condition is not zero, the instruction is complete and execution goes on at `target`, which is fixed. */
  branchIf(condition: I32, target: Pointer): void {
    if (condition.op === CONSTANT) {
      if (condition.immediate) this.jump(target);
      return;
    }
    this.commit();
    this.statements.push({ kind: "branchIf", condition, target: this.target(target) });
    this.closed = true;
  }

  jump(target: Pointer): void {
    this.end({ kind: "jump", target: this.target(target) });
  }

  /** A jump that is expected to come back to `returnAddress` through `return`. Saving that address is up to the CPU. */
  call(target: Pointer, returnAddress: number): void {
    this.end({ kind: "call", target: this.target(target), returnAddress: this.addressing.wrap(returnAddress) });
  }

  return(target: Pointer): void {
    this.end({ kind: "return", target: this.target(target) });
  }

  /** Leaves translated code after this instruction, as one that may change `Machine.mode` must. */
  endRun(): void {
    this.closed = this.leaves = true;
  }

  /** For the translator: completes an instruction, and tells whether another may follow. */
  endInstruction(): boolean {
    this.commit();
    this.flagsRead = 0;
    return !this.closed;
  }

  /** For the translator: completes the run, which goes on at `next` unless it has an ending of its own. */
  finish(next: number): { statements: Statement[]; ending: Ending } {
    this.jump(next);
    const ending = this.ending as Ending;
    this.statements.length = this.reachable;
    const leaves = this.leaves && ending.kind !== "trap";
    return {
      statements: this.statements,
      ending: leaves ? { kind: "trap", target: ending.target, trap: LEAVE } : ending,
    };
  }

  protected read(register: Register): Value {
    const result = new register.type(RESULT);
    this.statements.push({ kind: "get", register, result });
    return result;
  }

  private target(target: Pointer): Address {
    if (typeof target !== "number") return this.addressing.of(target);
    return this.addressing.of(this.is64Bit ? this.at64(target) : this.at(target));
  }

  private commit(): void {
    if (this.flagsRead) this.statements.push({ kind: "readFlags", flags: this.flagsRead });
    if (this.pending.length === 0) return;
    for (let i = 0; i < this.pending.length; i++) {
      const register = this.pending[i];
      this.statements.push({ kind: "set", register, value: this.values.get(register) as Value });
    }
    this.pending = [];
  }

  private end(ending: Ending): void {
    if (this.ending) return;
    this.commit();
    this.ending = ending;
    this.reachable = this.statements.length;
    this.closed = true;
  }

  private host(callee: HostFunction, args: readonly I32[]): I32 {
    if (callee.usesRegisters) {
      this.commit();
      this.values.clear();
    }
    const result = new I32(RESULT);
    this.statements.push({ kind: "host", callee, args, result, pc: this.pc });
    return result;
  }

  private load<V extends Value>(type: ValueType<V>, width: Width, address: Pointer): V {
    const result = new type(RESULT);
    this.statements.push({ kind: "load", width, address: this.addressing.of(address), result, pc: this.pc });
    return result;
  }

  private store(width: Width, address: Pointer, value: Value): void {
    this.statements.push({ kind: "store", width, address: this.addressing.of(address), value, pc: this.pc });
  }
}

export function valueFor({ type }: Register, value: Value | number | bigint): Value {
  if (typeof value === "object") return value;
  return type === I64 ? i64(value) : i32(value as number);
}
