// The runtime's WebAssembly for finding the code at a guest address and running it.

import { BLOCK_BUCKET_COUNT, BLOCK_BUCKETS, BUDGET, PC } from "../layout.js";
import { LEAVE, packTrap, STEP } from "../trap.js";
import { RECORD } from "./interpreter/format.js";
import { I32_TYPE, I64_TYPE } from "./opcodes.js";
import { Code, OP } from "./wasm/code.js";
import { type FunctionDefinition, SIGNATURE } from "./wasm/module.js";

/** Function indices in the runtime's module. */
export const FUNCTION = { decode: 0, promote: 1, noteTarget: 2, resolveAccess: 3, callHost: 4, interpret: 5 } as const;

/** Blocks that stay cool after compiled code handed over an access: it will take over again at its next entry. */
const GRACE_BLOCKS = 24;
/** What looking up compiled code costs, so that no cycle of look-ups is free. */
const ENTRY_COST = 4;
const BUCKET_MASK = (BLOCK_BUCKET_COUNT - 1) << 2;

export function bucketOf(pc: number): number {
  return BLOCK_BUCKETS + ((pc ^ (pc << 2)) & BUCKET_MASK);
}

/** Sets the local `record` to the record for the local `pc`, or 0. */
function lookUp(code: Code, pc: number, record: number): void {
  code.get(pc).get(pc).i32(2).op(OP.shl).op(OP.xor).i32(BUCKET_MASK).op(OP.and).load32(BLOCK_BUCKETS).set(record);
  code.block().loop();
  code.get(record).op(OP.eqz).brIf(1);
  code.get(record).load32(RECORD.pc).get(pc).op(OP.eq).brIf(1);
  code.get(record).load32(RECORD.next).set(record).br(0);
  code.end().end();
}

export function generateDispatch(): FunctionDefinition {
  const [pc, depth, record, scratch] = [0, 1, 2, 3];
  const code = new Code();
  lookUp(code, pc, record);
  code.i32(0).i32(0).load32(BUDGET).add(-ENTRY_COST).tee(scratch).store32(BUDGET);
  code.block();
  code.get(scratch).i32(0).op(OP.ltS).brIf(0);
  code.get(record).op(OP.eqz).brIf(0);
  code.get(record).load32(RECORD.compiled).tee(scratch).op(OP.eqz).brIf(0);
  code.get(pc).get(depth).get(scratch).op(OP.returnCallIndirect).byte(SIGNATURE.region).byte(0);
  code.end().get(pc).op(OP.extendU);
  return { name: "dispatch", signature: SIGNATURE.region, locals: [I32_TYPE, I32_TYPE], body: code };
}

/** The locals of `run`, after its four unused parameters. `previous` is a record that ended in a computed jump, or 0. */
const [pc, record, trap, previous, grace, outcome] = [4, 5, 6, 7, 8, 9];

export function generateRun(): FunctionDefinition {
  const code = new Code();
  code.i32(0).load32(PC).set(pc).loop();
  code.i32(0).get(pc).store32(PC);
  // A step is taken whatever the budget, or a thread with short turns might never get past it.
  code.i32(0).load32(BUDGET).i32(0).op(OP.leS).get(trap).i32(STEP).op(OP.ne).op(OP.and);
  code.if().i32(packTrap("budget", 0)).op(OP.return).end();

  findRecord(code);
  code.get(record).load32(RECORD.compiled).i32(0).get(trap).i32(STEP).op(OP.ne).op(OP.select).if();
  runCompiled(code);
  code.op(OP.else);
  countRun(code, 1);
  interpret(code);
  code.end();

  code.get(outcome).op(OP.wrap).set(pc);
  code.get(outcome).i64Pair(0, 32).op(OP.i64ShrU).op(OP.wrap).tee(trap).op(OP.eqz).brIf(0);
  code.get(trap).i32(LEAVE).op(OP.eq).brIf(0);
  code.get(trap).i32(STEP).op(OP.eq).if().i32(GRACE_BLOCKS).set(grace).br(1).end();
  code.end().i32(0).get(pc).store32(PC).get(trap);

  const locals = [I32_TYPE, I32_TYPE, I32_TYPE, I32_TYPE, I32_TYPE, I64_TYPE];
  return { name: "run", signature: SIGNATURE.service, locals, body: code };
}

function findRecord(code: Code): void {
  const noteTarget = (): Code =>
    code.get(previous).load32(RECORD.pc).get(pc).i32(0).i32(0).call(FUNCTION.noteTarget).op(OP.drop);
  lookUp(code, pc, record);
  code.get(record).op(OP.eqz).if();
  // Decoding may empty the arena, so the previous block's target is noted first.
  code.get(previous).if();
  noteTarget().end();
  code.get(pc).i32(0).i32(0).i32(0).call(FUNCTION.decode).set(record);

  code.op(OP.else).get(previous).if();
  code.get(previous).get(record).load32(RECORD.reachedFrom).op(OP.ne).if();
  code.get(record).get(previous).store32(RECORD.reachedFrom);
  noteTarget().end().end().end();
  code.i32(0).set(previous);
}

function runCompiled(code: Code): void {
  code.i32(0).i32(0).load32(BUDGET).add(-ENTRY_COST).store32(BUDGET);
  code.i32(0).set(grace).get(pc).i32(0).get(record).load32(RECORD.compiled);
  code.op(OP.callIndirect).byte(SIGNATURE.region).byte(0).set(outcome);
}

/** A block with no heat left is promoted, and then looked up again by the loop that is `loopDepth` away. */
function countRun(code: Code, loopDepth: number): void {
  code.get(grace).if().get(grace).add(-1).set(grace).op(OP.else);
  code.get(record).load32(RECORD.heat).i32(0).op(OP.leS).if();
  code.get(pc).i32(0).i32(0).i32(0).call(FUNCTION.promote).op(OP.drop);
  code.br(loopDepth + 2).end();
  code.get(record).get(record).load32(RECORD.heat).add(-1).store32(RECORD.heat).end();
}

function interpret(code: Code): void {
  code.i32(0).i32(0).load32(BUDGET).get(record).load32(RECORD.instructionCount).op(OP.sub).store32(BUDGET);
  code.get(record).i32(0).get(record).load32(RECORD.computed).op(OP.select).set(previous);
  code.get(record).i32(0).call(FUNCTION.interpret).set(outcome);
}
