// Turns guest code into a block, by the table of forms. It is WebAssembly so that it is quick from the first instruction.

import { ADDRESS_LIMIT, ARENA_NEXT, FORMS, GUEST_BASE, INITIAL_HEAT, MODE, PAGE_SIZE } from "../../layout.js";
import { EXECUTE } from "../../memory/guest-memory.js";
import { addressingOf } from "../addressing.js";
import { MAX_INSTRUCTIONS } from "../decode.js";
import {
  LEAF,
  OPERAND,
  PART,
  ROOT_REFERENCE,
  SEQUENCE,
  SEQUENCE_ROWS,
  SEQUENCES,
  TEST,
  UNIT,
} from "../forms/format.js";
import type { FrontEnd } from "../front-end.js";
import { FUNCTION } from "../services.js";
import { WIDTHS } from "../statements.js";
import { I32, I64, type Int, i32, select } from "../values.js";
import { failsCheck } from "../wasm/limit-check.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { load8, load16, load32, loadAs, Procedure } from "../wasm/procedure.js";
import { CAREFUL_SLOT, ENDING, HANDLER, HINTED_HEAT, MAX_BLOCK_BYTES, PURPOSE, RECORD, SLOT } from "./format.js";
import { bucket, isHinted, PAGE_ENTRY, pageEntry, threadModeOf } from "./tables.js";

/** Tests may look this far beyond the start of an instruction. */
const LOOK_AHEAD = 32;

/**
 * Generates `decode(pc, purpose, unused, upper half of the pc)`, which makes a record and returns it. The arena must have
 * room.
 */
export function generateDecoder(frontEnd: FrontEnd): FunctionDefinition {
  const { littleEndian, alignment = 1 } = frontEnd;
  const addressing = addressingOf(frontEnd);
  const threadMode = threadModeOf(frontEnd);
  const p = new Procedure("decode", SIGNATURE.service);
  // A block starts no instruction beyond its first page, so the upper half is that of them all.
  const [pc, purpose, , high] = p.parameters;
  const isStep = purpose.eq(PURPOSE.step);
  const wholePc = addressing.wide ? p.variableOf(I64, I64.join(high, pc)) : pc;
  const page = p.variable(pageEntry(pc));
  const pageStart = pc.and(-PAGE_SIZE);
  const tag = addressing.of(wholePc).and(-PAGE_SIZE).add(1);
  p.if(loadAs(addressing.type, page, PAGE_ENTRY.tag).ne(tag), () => {
    p.store(page, PAGE_ENTRY.head, p.call(FUNCTION.watchPage, pc, 0, 0, high));
    p.store(page, PAGE_ENTRY.tag, tag);
  });
  const displacement = addressing.wide ? p.variable() : 0;
  if (displacement) {
    failsCheck(p.code, addressing, { address: wholePc.local, index: displacement.local }, 1, false);
    p.if(p.take(I32), () => p.set(displacement, p.call(FUNCTION.resolveAccess, pc, 1, EXECUTE, high)));
    p.set(displacement, displacement.sub(pc));
  }

  const record = p.variable(load32(0, ARENA_NEXT));
  const slot = p.variable(record.add(RECORD.size));
  const at = p.variable(pc);
  const [count, ending, length, node, word, sum, head, headSlot] = Array.from({ length: 8 }, () => p.variable(0));
  const inTable = (load: typeof load8, offset: number): I32 => load(node, FORMS.start + offset);
  const goTo = (reference: Int): void => p.set(node, i32(reference).shl(Math.log2(UNIT)));
  const fetch = (offset: I32): I32 => {
    p.set(word, load32(at.add(displacement).add(offset), GUEST_BASE));
    return littleEndian ? word : word.byteSwap();
  };

  const findLeaf = (): void => {
    goTo(load16(0, FORMS.start + ROOT_REFERENCE));
    p.while(node.and(UNIT).eqz(), () => {
      const index = fetch(inTable(load8, TEST.offset)).shrU(inTable(load8, TEST.shift)).and(inTable(load16, TEST.mask));
      goTo(load16(node.add(index.shl(1)), FORMS.start + TEST.references));
    });
    p.set(node, node.sub(UNIT));
    p.set(
      length,
      select(inTable(load16, LEAF.modes).and(load32(0, MODE).or(threadMode)), 0, inTable(load8, LEAF.length)),
    );
  };
  const findForm = (): void => {
    p.set(length, 0);
    p.if(
      at
        .and(alignment - 1)
        .or(purpose.eq(PURPOSE.recovery))
        .or(at.add(displacement).gtU(ADDRESS_LIMIT - LOOK_AHEAD))
        .eqz(),
      () => {
        findLeaf();
        p.if(at.sub(pageStart).add(length).gtU(PAGE_SIZE), () => {
          p.if(isStep, () => p.return(0));
          // The next page may not have been filled in until now.
          p.if(p.call(FUNCTION.straddle, at, record, 0, high), findLeaf, () => p.set(length, 0));
        });
      },
    );
  };
  /** Each slot keeps its own handler, and the first of a sequence gets the one for them all. */
  const setHandler = (handler: I32): void => {
    const row = load16(load32(0, FORMS.start + SEQUENCE_ROWS).add(head.shl(1)), FORMS.start);
    const entry = p.variable(load32(0, FORMS.start + SEQUENCES).add(row.add(handler).mul(SEQUENCE.size)));
    const goesOn = p.variable(load16(entry, FORMS.start + SEQUENCE.head).eq(head));
    p.store(slot, SLOT.handler, handler, WIDTHS.u16);
    p.set(headSlot, select(goesOn, headSlot, slot));
    p.set(head, select(goesOn, load16(entry, FORMS.start + SEQUENCE.handler), handler));
    p.store(headSlot, SLOT.handler, head, WIDTHS.u16);
  };
  const fillSlot = (): void => {
    setHandler(p.variable(inTable(load16, LEAF.handler)));
    p.set(ending, inTable(load8, LEAF.ending));
    p.set(slot, slot.add(SLOT.operands));
    goTo(inTable(load16, LEAF.operands));
    p.while(inTable(load8, OPERAND.width), () => {
      const bits = fetch(inTable(load8, OPERAND.offset))
        .shl(inTable(load8, OPERAND.left))
        .shrS(inTable(load8, OPERAND.right));
      p.set(sum, bits.and(inTable(load32, OPERAND.mask)).add(inTable(load32, OPERAND.addend)).add(sum));
      p.if(inTable(load8, OPERAND.width).ne(PART), () => {
        p.store(slot, 0, sum);
        p.set(slot, slot.add(inTable(load8, OPERAND.width)));
        p.set(sum, 0);
      });
      p.set(node, node.add(OPERAND.size));
    });
  };

  p.block((cut) =>
    p.loop((again) => {
      p.store(slot, SLOT.offset, at.sub(pc).or(count.shl(8)), WIDTHS.u16);
      findForm();
      p.if(length, fillSlot, () => {
        p.if(isStep, () => p.return(0));
        const described = p.call(FUNCTION.describe, at, slot, record, high);
        p.brIf(described.eqz(), cut);
        p.set(head, HANDLER.careful);
        p.set(length, described.and(0xff));
        p.set(ending, described.shrU(8));
        p.set(slot, slot.add(CAREFUL_SLOT.size));
      });
      p.set(at, at.add(length));
      p.set(count, count.add(1));
      const hasRoom = count.ltU(MAX_INSTRUCTIONS).and(at.sub(pc).ltU(MAX_BLOCK_BYTES));
      p.brIf(ending.or(purpose).eqz().and(hasRoom).and(at.sub(pageStart).ltU(PAGE_SIZE)), again);
    }),
  );
  p.store(slot, SLOT.handler, HANDLER.fallThrough, WIDTHS.u16);

  p.if(ending.eqz(), () => p.set(ending, ENDING.jump));
  p.store(record, RECORD.pc, pc);
  p.store(record, RECORD.pc + 4, high);
  p.store(record, RECORD.root, pc);
  p.store(record, RECORD.heat, select(isHinted(pc), HINTED_HEAT, load32(0, INITIAL_HEAT)));
  p.store(record, RECORD.instructionCount, count.or(at.sub(pc).shl(8)).or(ending.shl(16)).or(threadMode.shl(24)));
  for (const field of [RECORD.taken, RECORD.following, RECORD.compiled]) p.store(record, field, 0);
  p.if(isStep, () => p.return(record));
  p.store(0, ARENA_NEXT, slot.add(2 + 3).and(-4));
  const addTo = (head: I32, link: number): void => {
    p.store(record, link, load32(head));
    p.store(head, 0, record);
  };
  addTo(load32(page, PAGE_ENTRY.head), RECORD.samePage);
  p.if(purpose.eq(PURPOSE.block), () => addTo(bucket(pc, threadMode), RECORD.next));
  p.return(record);
  return p.definition;
}
