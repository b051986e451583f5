import { BLOCK_BUCKET_COUNT, BLOCK_BUCKETS, BUDGET, PC } from "../layout.js";
import { LEAVE, packTrap, STEP } from "../trap.js";
import { RECORD } from "./interpreter/format.js";
import { generateInterpreter } from "./interpreter/handlers.js";
import { I32_TYPE, I64_TYPE } from "./opcodes.js";
import { Code, OP } from "./wasm/code.js";
import {
  assemble,
  type FunctionDefinition,
  instantiate,
  type RegionFunction,
  type Service,
  SIGNATURE,
} from "./wasm/module.js";

/** What the runtime asks of JavaScript. Each declares four parameters, so that all share one compiled wrapper. */
export interface Services {
  /** (pc) to its record. */
  decode: Service;
  /** (pc) of a block whose heat ran out. */
  promote: Service;
  /** (pc of a block, where its computed jump went). */
  noteTarget: Service;
  /** (address, size, right) of an access that the limit tables do not cover. */
  resolveAccess: Service;
  /** (a, b, c, id of a host function). */
  callHost: Service;
}

export interface Runtime {
  /** Runs from the saved program counter to the next trap, which it returns packed. */
  run(): number;
  interpret: RegionFunction;
  /** Enters compiled code for a pc if there is any, and otherwise returns that pc. */
  dispatch: RegionFunction;
  table: WebAssembly.Table;
}

const FUNCTION = { decode: 0, promote: 1, noteTarget: 2, resolveAccess: 3, callHost: 4, interpret: 5 } as const;

/** Blocks that stay cool after compiled code handed over an access: it will take over again at its next entry. */
const GRACE_BLOCKS = 24;
/** What looking up compiled code costs, so that no cycle of look-ups is free. */
const ENTRY_COST = 4;

let runtimeModule: WebAssembly.Module | undefined;

export function createRuntime(memory: WebAssembly.Memory, services: Services): Runtime {
  const { decode, promote, noteTarget, resolveAccess, callHost } = services;
  const imports = [decode, promote, noteTarget, resolveAccess, callHost];
  runtimeModule ??= assemble({
    imports: imports.map(() => SIGNATURE.service),
    functions: [generateInterpreter(FUNCTION.resolveAccess, FUNCTION.callHost), generateRun(), generateDispatch()],
    table: { size: 16, grows: true },
  });
  return instantiate<Runtime>(runtimeModule, memory, imports);
}

export function bucketOf(pc: number): number {
  return BLOCK_BUCKETS + ((pc ^ (pc << 2)) & ((BLOCK_BUCKET_COUNT - 1) << 2));
}

/** Sets the local `record` to the record for the local `pc`, or 0. */
function lookUp(code: Code, pc: number, record: number): Code {
  code.get(pc).get(pc).i32(2).op(OP.shl).op(OP.xor);
  code
    .i32((BLOCK_BUCKET_COUNT - 1) << 2)
    .op(OP.and)
    .load32(BLOCK_BUCKETS)
    .set(record);
  code.block().loop();
  code.get(record).op(OP.eqz).brIf(1);
  code.get(record).load32(RECORD.pc).get(pc).op(OP.eq).brIf(1);
  code.get(record).load32(RECORD.next).set(record).br(0);
  return code.end().end();
}

function generateDispatch(): FunctionDefinition {
  const [pc, depth, record, budget] = [0, 1, 2, 3];
  const code = lookUp(new Code(), pc, record);
  code.i32(0).i32(0).load32(BUDGET).i32(ENTRY_COST).op(OP.sub).tee(budget).store32(BUDGET);
  code
    .i32(0)
    .get(record)
    .get(budget)
    .i32(0)
    .op(OP.ltS)
    .op(OP.select)
    .if()
    .get(record)
    .load32(RECORD.compiled)
    .tee(record)
    .if();
  code.get(pc).get(depth).get(record).op(OP.returnCallIndirect).byte(SIGNATURE.region).byte(0);
  code.end().end().get(pc).op(OP.extendU);
  return { name: "dispatch", signature: SIGNATURE.region, locals: [I32_TYPE, I32_TYPE], body: code };
}

function generateRun(): FunctionDefinition {
  const [pc, record, trap, previous, grace, outcome] = [4, 5, 6, 7, 8, 9];
  const code = new Code();
  const charge = (amount: () => void): void => {
    code.i32(0).i32(0).load32(BUDGET);
    amount();
    code.op(OP.sub).store32(BUDGET);
  };
  const field = (offset: number): Code => code.get(record).load32(offset);

  code.i32(0).load32(PC).set(pc).loop();
  code.i32(0).get(pc).store32(PC);
  // A step is taken whatever the budget, or a thread with short turns might never get past it.
  code.i32(0).load32(BUDGET).i32(0).op(OP.leS).get(trap).i32(STEP).op(OP.ne).op(OP.and);
  code.if().i32(packTrap("budget", 0)).op(OP.return).end();

  lookUp(code, pc, record).get(record).op(OP.eqz).if();
  // Decoding may empty the arena, so the previous block's target is noted first.
  code.get(previous).if();
  code.get(previous).load32(RECORD.pc).get(pc).i32(0).i32(0).call(FUNCTION.noteTarget).set(previous).end();
  code.get(pc).i32(0).i32(0).i32(0).call(FUNCTION.decode).set(record).end();

  code.get(previous).if().get(previous);
  field(RECORD.reachedFrom).op(OP.ne).if().get(record).get(previous).store32(RECORD.reachedFrom);
  code.get(previous).load32(RECORD.pc).get(pc).i32(0).i32(0).call(FUNCTION.noteTarget).op(OP.drop);
  code.end().i32(0).set(previous).end();

  field(RECORD.compiled).i32(0).get(trap).i32(STEP).op(OP.ne).op(OP.select).if();
  charge(() => code.i32(ENTRY_COST));
  code.i32(0).set(grace).get(pc).i32(0);
  field(RECORD.compiled).op(OP.callIndirect).byte(SIGNATURE.region).byte(0).set(outcome);

  code.op(OP.else).get(grace).if().get(grace).i32(1).op(OP.sub).set(grace).op(OP.else);
  field(RECORD.heat).i32(0).op(OP.leS).if();
  code.get(pc).i32(0).i32(0).i32(0).call(FUNCTION.promote).op(OP.drop).br(3).end();
  code.get(record);
  field(RECORD.heat).i32(1).op(OP.sub).store32(RECORD.heat).end();
  charge(() => field(RECORD.instructionCount));
  code.get(record).i32(0);
  field(RECORD.computed).op(OP.select).set(previous);
  code.get(record).i32(0).call(FUNCTION.interpret).set(outcome).end();

  code.get(outcome).op(OP.wrap).set(pc);
  code.get(outcome).i64Pair(0, 32).op(OP.i64ShrU).op(OP.wrap).tee(trap).op(OP.eqz).brIf(0);
  code.get(trap).i32(LEAVE).op(OP.eq).brIf(0);
  code.get(trap).i32(STEP).op(OP.eq).if().i32(GRACE_BLOCKS).set(grace).br(1).end();
  code.end().i32(0).get(pc).store32(PC).get(trap);

  const locals = [I32_TYPE, I32_TYPE, I32_TYPE, I32_TYPE, I32_TYPE, I64_TYPE];
  return { name: "run", signature: SIGNATURE.service, locals, body: code };
}
