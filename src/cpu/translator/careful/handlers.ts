import { GUEST_BASE, PC, TRAP } from "../../layout.js";
import { READ, WRITE } from "../../memory/guest-memory.js";
import type { Addressing } from "../addressing.js";
import { I32_TYPE, I64_TYPE, VECTOR_BINARY, VECTOR_PREFIX } from "../opcodes.js";
import { outcomeOf } from "../outcome.js";
import { WIDTHS, type Width } from "../statements.js";
import { I32 } from "../values.js";
import { Code, OP } from "../wasm/code.js";
import { Expressions, Locals } from "../wasm/expressions.js";
import { failsLimits } from "../wasm/limit-check.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { inLocal, load32, loadAs } from "../wasm/procedure.js";
import { HANDLER, OPERATION } from "./format.js";
import { pureOperations } from "./pure-operations.js";

const CURSOR = 0;
const INDEX = 2;
const WIDE_ADDRESS = 3;

/** Generates `careful(operations, unused)`, which runs one block and returns an outcome as compiled code does. */
export function generateCareful(addressing: Addressing, resolveAccess: number, callHost: number): FunctionDefinition {
  const { wide, type } = addressing;
  const code = new Code();
  const values = new Expressions(code, new Locals(0));
  const locals = { address: wide ? WIDE_ADDRESS : INDEX, index: INDEX };
  const field = (offset: number): Code => code.get(CURSOR).load32(offset);
  const operand = (offset: number, width: Width = WIDTHS.i32): Code => field(offset).load(width);
  const advance = (by: number): Code => code.get(CURSOR).add(by).set(CURSOR);
  const savePc = (offset: number): void => {
    code.i32(0);
    operand(offset, addressing.width).store(addressing.width, PC);
  };
  const exitTo = (offset: number): void => {
    const trap = load32(inLocal(I32, CURSOR), OPERATION.b);
    if (wide) {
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
    if (wide) code.op(OP.extendS);
    code.op(wide ? OP.i64Add : OP.add).set(locals.address);
    failsLimits(code, addressing, locals, size, write).if();
    savePc(OPERATION.c);
    values.push(address.low());
    size().i32(write ? WRITE : READ);
    values.push(addressing.high(address));
    code.call(resolveAccess).set(INDEX).end();
  };

  const pure = pureOperations();
  const count = HANDLER.firstPure + pure.length;
  let emitted = 0;
  const begin = (): Code => code.end();
  const next = (): Code => code.br(count - ++emitted);
  const eachWidth = (body: (width: Width) => void): void => {
    for (const width of Object.values(WIDTHS)) {
      begin();
      body(width);
      next();
    }
  };

  advance(-OPERATION.size).loop();
  advance(OPERATION.size);
  for (let i = 0; i < count; i++) code.block();
  field(OPERATION.handler).brTable(Array.from({ length: count }, (_, index) => index));

  // The handlers, in the order of their numbers.
  begin();
  exitTo(OPERATION.a);
  next();

  begin();
  operand(OPERATION.a).if();
  exitTo(OPERATION.c);
  code.end();
  next();

  begin();
  checkAccess(() => field(OPERATION.destination), true);
  next();

  begin();
  operand(OPERATION.size + OPERATION.c).if();
  savePc(OPERATION.size + OPERATION.b);
  field(OPERATION.destination);
  operand(OPERATION.a);
  operand(OPERATION.b);
  operand(OPERATION.c);
  field(OPERATION.size + OPERATION.a)
    .call(callHost)
    .store32()
    .end();
  advance(OPERATION.size);
  next();

  // A shuffle is two swizzles, whose index vectors lie side by side.
  const swizzle = VECTOR_PREFIX | VECTOR_BINARY["i8x16.swizzle"];
  begin();
  field(OPERATION.destination);
  operand(OPERATION.a, WIDTHS.v128);
  operand(OPERATION.c, WIDTHS.v128).op(swizzle);
  operand(OPERATION.b, WIDTHS.v128);
  field(OPERATION.c).load(WIDTHS.v128, 16).op(swizzle);
  code.op(VECTOR_PREFIX | VECTOR_BINARY.or).store(WIDTHS.v128);
  next();

  eachWidth((width) => {
    field(OPERATION.destination);
    field(OPERATION.a);
    field(OPERATION.b);
    operand(OPERATION.c).op(OP.select).load(width).store(width);
  });
  eachWidth((width) => {
    field(OPERATION.destination);
    operand(OPERATION.a, width).store(width);
  });
  eachWidth((width) => {
    checkAccess(() => code.i32(width.size), false);
    field(OPERATION.destination)
      .get(INDEX)
      .load(width, GUEST_BASE)
      .store(width.size < 4 ? WIDTHS.i32 : width);
  });
  eachWidth((width) => {
    checkAccess(() => code.i32(width.size), true);
    code.get(INDEX);
    operand(OPERATION.destination, width).store(width, GUEST_BASE);
  });
  eachWidth((width) => {
    field(OPERATION.destination);
    operand(OPERATION.a)
      .load(width)
      .store(width.size < 4 ? WIDTHS.i32 : width);
  });
  eachWidth((width) => {
    operand(OPERATION.a);
    operand(OPERATION.destination, width).store(width);
  });

  for (const { opcode, result, a, b } of pure) {
    begin();
    field(OPERATION.destination);
    operand(OPERATION.a, a);
    if (b) operand(OPERATION.b, b);
    code.op(opcode).store(result);
    next();
  }
  code.end().op(OP.unreachable);
  return { name: "careful", signature: SIGNATURE.region, locals: [I32_TYPE, I64_TYPE], body: code };
}
