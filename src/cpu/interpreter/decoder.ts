// Turns guest code into a decoded block, by looking each instruction up in the table of templates. It is written in
// WebAssembly, so that it is fast from the first instruction.

import { ADDRESS_LIMIT, ARENA_NEXT, GUEST_BASE, HOT_THRESHOLD, MODE, PAGE_SIZE, TEMPLATES } from "../base/layout.js";
import {
  BLOCK,
  ENDING,
  HANDLER,
  HINTED_THRESHOLD,
  INSTRUCTION,
  MAX_BLOCK_BYTES,
  PURPOSE,
  SLOW_INSTRUCTION,
} from "../blocks/format.js";
import { bucket, PAGE_ENTRY, pageEntry, threadModeOf } from "../blocks/tables.js";
import { isHinted } from "../cache/hints.js";
import { failsCheck } from "../codegen/access-checks.js";
import { load8, load16, load32, loadAs, Procedure } from "../codegen/procedure.js";
import { FUNCTION } from "../codegen/services.js";
import { addressingOf } from "../ir/addressing.js";
import { MAX_INSTRUCTIONS } from "../ir/decoder.js";
import type { FrontEnd } from "../ir/front-end.js";
import { I32, I64, type Int, i32, select } from "../ir/values.js";
import { EXECUTE } from "../memory/guest-memory.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { WIDTHS } from "../wasm/widths.js";
import {
  LEAF,
  OPERAND,
  PART,
  ROOT_REFERENCE,
  SUPERINSTRUCTION,
  SUPERINSTRUCTION_ROWS,
  SUPERINSTRUCTIONS,
  TEST,
  UNIT,
} from "./templates/format.js";

/** Tests may look this far beyond the start of an instruction. */
const LOOK_AHEAD = 32;

/**
 * Generates `decode(pc, purpose, unused, upper half of the pc)`, which makes a decoded block and returns it. The arena
 * must have room.
 */
export function generateDecoder(frontEnd: FrontEnd): FunctionDefinition {
  const { littleEndian, alignment = 1 } = frontEnd;
  const addressing = addressingOf(frontEnd);
  const threadMode = threadModeOf(frontEnd);
  const p = new Procedure("decode", SIGNATURE.service);
  // All of a block's instructions start on one page, so they share the upper half of the pc.
  const [pc, purpose, , high] = p.parameters;
  const isStep = purpose.eq(PURPOSE.step);
  const wholePc = addressing.is64Bit ? p.variableOf(I64, I64.join(high, pc)) : pc;
  const page = p.variable(pageEntry(pc));
  const pageStart = pc.and(-PAGE_SIZE);
  const tag = addressing.of(wholePc).and(-PAGE_SIZE).add(1);
  p.if(loadAs(addressing.type, page, PAGE_ENTRY.tag).ne(tag), () => {
    p.store(page, PAGE_ENTRY.head, p.call(FUNCTION.watchPage, pc, 0, 0, high));
    p.store(page, PAGE_ENTRY.tag, tag);
  });
  const addend = addressing.is64Bit ? p.variable() : 0;
  if (addend) {
    failsCheck(p.code, addressing, { address: wholePc.local, index: addend.local }, 1, false);
    p.if(p.take(I32), () => p.set(addend, p.call(FUNCTION.resolveAccess, pc, 1, EXECUTE, high)));
    p.set(addend, addend.sub(pc));
  }

  const block = p.variable(load32(0, ARENA_NEXT));
  const insn = p.variable(block.add(BLOCK.size));
  const at = p.variable(pc);
  const [count, ending, length, node, word, sum, head, headInsn] = Array.from({ length: 8 }, () => p.variable(0));
  const inTable = (load: typeof load8, offset: number): I32 => load(node, TEMPLATES.start + offset);
  const goTo = (reference: Int): void => p.set(node, i32(reference).shl(Math.log2(UNIT)));
  const fetch = (offset: I32): I32 => {
    p.set(word, load32(at.add(addend).add(offset), GUEST_BASE));
    return littleEndian ? word : word.byteSwap();
  };

  const findLeaf = (): void => {
    goTo(load16(0, TEMPLATES.start + ROOT_REFERENCE));
    p.while(node.and(UNIT).eqz(), () => {
      const index = fetch(inTable(load8, TEST.offset)).shrU(inTable(load8, TEST.shift)).and(inTable(load16, TEST.mask));
      goTo(load16(node.add(index.shl(1)), TEMPLATES.start + TEST.references));
    });
    p.set(node, node.sub(UNIT));
    p.set(
      length,
      select(inTable(load16, LEAF.modes).and(load32(0, MODE).or(threadMode)), 0, inTable(load8, LEAF.length)),
    );
  };
  const findTemplate = (): void => {
    p.set(length, 0);
    p.if(
      at
        .and(alignment - 1)
        .or(purpose.eq(PURPOSE.recovery))
        .or(at.add(addend).gtU(ADDRESS_LIMIT - LOOK_AHEAD))
        .eqz(),
      () => {
        findLeaf();
        p.if(at.sub(pageStart).add(length).gtU(PAGE_SIZE), () => {
          p.if(isStep, () => p.return(0));
          // The next page may not have been filled in until now.
          p.if(p.call(FUNCTION.straddle, at, block, 0, high), findLeaf, () => p.set(length, 0));
        });
      },
    );
  };
  /** Each decoded instruction keeps its own handler, and the first of a superinstruction gets the one for them all. */
  const setHandler = (handler: I32): void => {
    const row = load16(load32(0, TEMPLATES.start + SUPERINSTRUCTION_ROWS).add(head.shl(1)), TEMPLATES.start);
    const entry = p.variable(
      load32(0, TEMPLATES.start + SUPERINSTRUCTIONS).add(row.add(handler).mul(SUPERINSTRUCTION.size)),
    );
    const goesOn = p.variable(load16(entry, TEMPLATES.start + SUPERINSTRUCTION.head).eq(head));
    p.store(insn, INSTRUCTION.handler, handler, WIDTHS.u16);
    p.set(headInsn, select(goesOn, headInsn, insn));
    p.set(head, select(goesOn, load16(entry, TEMPLATES.start + SUPERINSTRUCTION.handler), handler));
    p.store(headInsn, INSTRUCTION.handler, head, WIDTHS.u16);
  };
  const fillInstruction = (): void => {
    setHandler(p.variable(inTable(load16, LEAF.handler)));
    p.set(ending, inTable(load8, LEAF.ending));
    p.set(insn, insn.add(INSTRUCTION.operands));
    goTo(inTable(load16, LEAF.operands));
    p.while(inTable(load8, OPERAND.width), () => {
      const bits = fetch(inTable(load8, OPERAND.offset))
        .shl(inTable(load8, OPERAND.left))
        .shrS(inTable(load8, OPERAND.right));
      p.set(sum, bits.and(inTable(load32, OPERAND.mask)).add(inTable(load32, OPERAND.addend)).add(sum));
      p.if(inTable(load8, OPERAND.width).ne(PART), () => {
        p.store(insn, 0, sum);
        p.set(insn, insn.add(inTable(load8, OPERAND.width)));
        p.set(sum, 0);
      });
      p.set(node, node.add(OPERAND.size));
    });
  };

  p.block((cut) =>
    p.loop((again) => {
      p.store(insn, INSTRUCTION.offset, at.sub(pc).or(count.shl(8)), WIDTHS.u16);
      findTemplate();
      p.if(length, fillInstruction, () => {
        p.if(isStep, () => p.return(0));
        const described = p.call(FUNCTION.describe, at, insn, block, high);
        p.brIf(described.eqz(), cut);
        p.set(head, HANDLER.slowPath);
        p.set(length, described.and(0xff));
        p.set(ending, described.shrU(8));
        p.set(insn, insn.add(SLOW_INSTRUCTION.size));
      });
      p.set(at, at.add(length));
      p.set(count, count.add(1));
      const hasRoom = count.ltU(MAX_INSTRUCTIONS).and(at.sub(pc).ltU(MAX_BLOCK_BYTES));
      p.brIf(ending.or(purpose).eqz().and(hasRoom).and(at.sub(pageStart).ltU(PAGE_SIZE)), again);
    }),
  );
  p.store(insn, INSTRUCTION.handler, HANDLER.fallThrough, WIDTHS.u16);

  p.if(ending.eqz(), () => p.set(ending, ENDING.jump));
  p.store(block, BLOCK.pc, pc);
  p.store(block, BLOCK.pc + 4, high);
  p.store(block, BLOCK.root, pc);
  p.store(block, BLOCK.countdown, select(isHinted(pc), HINTED_THRESHOLD, load32(0, HOT_THRESHOLD)));
  p.store(block, BLOCK.instructionCount, count.or(at.sub(pc).shl(8)).or(ending.shl(16)).or(threadMode.shl(24)));
  for (const field of [BLOCK.taken, BLOCK.following, BLOCK.compiled]) p.store(block, field, 0);
  p.if(isStep, () => p.return(block));
  p.store(0, ARENA_NEXT, insn.add(2 + 3).and(-4));
  const addTo = (head: I32, link: number): void => {
    p.store(block, link, load32(head));
    p.store(head, 0, block);
  };
  addTo(load32(page, PAGE_ENTRY.head), BLOCK.samePage);
  p.if(purpose.eq(PURPOSE.block), () => addTo(bucket(pc, threadMode), BLOCK.next));
  p.return(block);
  return p.definition;
}
