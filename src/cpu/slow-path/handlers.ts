// Generates the slow path's interpreter, which has one handler for each kind of operation.

import { GUEST_BASE, PC, TRAP } from "../base/layout.js";
import { failsCheck } from "../codegen/access-checks.js";
import { Expressions, Locals } from "../codegen/expressions.js";
import { outcomeOf } from "../codegen/outcome.js";
import { inLocal, load32, loadAs } from "../codegen/procedure.js";
import { FUNCTION } from "../codegen/services.js";
import type { Addressing } from "../ir/addressing.js";
import { I32 } from "../ir/values.js";
import { READ, WRITE } from "../memory/guest-memory.js";
import { Code, OP } from "../wasm/code.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { I32_TYPE, I64_TYPE, VECTOR_BINARY, VECTOR_PREFIX } from "../wasm/opcodes.js";
import { WIDTHS, type Width } from "../wasm/widths.js";
import {
  HANDLER,
  HANDLER_FAMILIES,
  type HandlerFamily,
  OPERATION,
  SINGLE_HANDLERS,
  type SingleHandler,
} from "./format.js";
import { handlerOf, pureOperations } from "./pure-operations.js";

const CURSOR = 0;
const INDEX = 2;
const ADDRESS_64 = 3;

const SWIZZLE = VECTOR_PREFIX | VECTOR_BINARY["i8x16.swizzle"];

/** How a value that was loaded with some width is held. */
function widened(width: Width): Width {
  return width.size < 4 ? WIDTHS.i32 : width;
}

/** Generates `slowPath(operations, unused)`, which runs one block and returns an outcome as compiled code does. */
export function generateSlowPath(addressing: Addressing): FunctionDefinition {
  const { is64Bit, type } = addressing;
  const code = new Code();
  const values = new Expressions(code, new Locals(0));
  const locals = { address: is64Bit ? ADDRESS_64 : INDEX, index: INDEX };
  const field = (offset: number): Code => code.get(CURSOR).load32(offset);
  const operand = (offset: number, width: Width = WIDTHS.i32): Code => field(offset).load(width);
  const advance = (by: number): Code => code.get(CURSOR).add(by).set(CURSOR);
  const savePc = (offset: number): void => {
    code.i32(0);
    operand(offset, addressing.width).store(addressing.width, PC);
  };
  const exitTo = (offset: number): void => {
    const trap = load32(inLocal(I32, CURSOR), OPERATION.b);
    if (is64Bit) {
      code.i32(0);
      field(OPERATION.b).store32(TRAP);
    }
    values.push(outcomeOf(addressing, loadAs(type, load32(inLocal(I32, CURSOR), offset)), trap));
    code.op(OP.return);
  };
  /** Sets INDEX, and has JavaScript look at any access that the limits do not cover. */
  const checkAccess = (size: () => Code, write: boolean): void => {
    const address = inLocal(type, locals.address);
    operand(OPERATION.a, addressing.width);
    field(OPERATION.b);
    if (is64Bit) code.op(OP.extendS);
    code.op(is64Bit ? OP.i64Add : OP.add).set(locals.address);
    failsCheck(code, addressing, locals, size, write).if();
    savePc(OPERATION.c);
    values.push(address.low());
    size().i32(write ? WRITE : READ);
    values.push(addressing.high(address));
    code.call(FUNCTION.resolveAccess).set(INDEX).end();
  };

  const named: Record<SingleHandler, () => void> = {
    exit: () => exitTo(OPERATION.a),
    exitIf() {
      operand(OPERATION.a).if();
      exitTo(OPERATION.c);
      code.end();
    },
    probe: () => checkAccess(() => field(OPERATION.destination), true),
    host() {
      operand(OPERATION.size + OPERATION.c).if();
      savePc(OPERATION.size + OPERATION.b);
      field(OPERATION.destination);
      for (const argument of [OPERATION.a, OPERATION.b, OPERATION.c]) operand(argument);
      field(OPERATION.size + OPERATION.a);
      code.call(FUNCTION.callHost).store32().end();
      advance(OPERATION.size);
    },
    // A shuffle is two swizzles, whose index vectors lie side by side.
    shuffle() {
      field(OPERATION.destination);
      operand(OPERATION.a, WIDTHS.v128);
      operand(OPERATION.c, WIDTHS.v128).op(SWIZZLE);
      operand(OPERATION.b, WIDTHS.v128);
      field(OPERATION.c).load(WIDTHS.v128, 16).op(SWIZZLE);
      code.op(VECTOR_PREFIX | VECTOR_BINARY.or).store(WIDTHS.v128);
    },
  };
  const families: Record<HandlerFamily, (width: Width) => void> = {
    select(width) {
      for (const offset of [OPERATION.destination, OPERATION.a, OPERATION.b]) field(offset);
      operand(OPERATION.c).op(OP.select).load(width).store(width);
    },
    copy(width) {
      field(OPERATION.destination);
      operand(OPERATION.a, width).store(width);
    },
    load(width) {
      checkAccess(() => code.i32(width.size), false);
      field(OPERATION.destination).get(INDEX).load(width, GUEST_BASE).store(widened(width));
    },
    store(width) {
      checkAccess(() => code.i32(width.size), true);
      code.get(INDEX);
      operand(OPERATION.destination, width).store(width, GUEST_BASE);
    },
    loadState(width) {
      field(OPERATION.destination);
      operand(OPERATION.a).load(width).store(widened(width));
    },
    storeState(width) {
      operand(OPERATION.a);
      operand(OPERATION.destination, width).store(width);
    },
  };

  /** By number. */
  const handlers: (() => void)[] = [];
  for (const name of SINGLE_HANDLERS) handlers[HANDLER[name]] = named[name];
  for (const name of HANDLER_FAMILIES)
    for (const width of Object.values(WIDTHS)) handlers[HANDLER[name] + width.index] = () => families[name](width);
  for (const { opcode, result, a, b } of pureOperations()) {
    handlers[handlerOf(opcode) as number] = () => {
      field(OPERATION.destination);
      operand(OPERATION.a, a);
      if (b) operand(OPERATION.b, b);
      code.op(opcode).store(result);
    };
  }

  advance(-OPERATION.size).loop();
  advance(OPERATION.size);
  for (const _ of handlers) code.block();
  field(OPERATION.handler).brTable([...handlers.keys()]);
  for (const [number, emit] of handlers.entries()) {
    code.end();
    emit();
    // Past the later handlers' blocks, to the loop.
    code.br(handlers.length - 1 - number);
  }
  code.end().op(OP.unreachable);
  return { name: "slowPath", signature: SIGNATURE.region, locals: [I32_TYPE, I64_TYPE], body: code };
}
