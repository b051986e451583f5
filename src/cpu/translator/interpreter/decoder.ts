// Turns guest code into a block, by the table of forms. It is WebAssembly so that it is quick from the first instruction.

import { ADDRESS_LIMIT, ARENA_NEXT, FORMS, GUEST_BASE, INITIAL_HEAT, MODE, PAGE_SIZE } from "../../layout.js";
import { MAX_INSTRUCTIONS } from "../decode.js";
import { LEAF, OPERAND, ROOT_REFERENCE, TEST } from "../forms/format.js";
import type { FrontEnd } from "../front-end.js";
import { FUNCTION } from "../services.js";
import { WIDTHS } from "../statements.js";
import { type I32, type Int, i32, select } from "../values.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { load8, load16, load32, Procedure } from "../wasm/procedure.js";
import { CAREFUL_SLOT, ENDING, HANDLER, HINTED_HEAT, MAX_BLOCK_BYTES, RECORD, SLOT } from "./format.js";
import { bucket, isHinted, pageEntry } from "./tables.js";

/** Tests may look this far beyond the start of an instruction. */
const LOOK_AHEAD = 32;

/**
 * Generates `decode(pc, isCareful)`, which makes a record and returns it. The arena must have room. A careful record
 * holds one instruction, uses no form, and cannot be looked up.
 */
export function generateDecoder({ littleEndian, alignment = 1 }: FrontEnd): FunctionDefinition {
  const p = new Procedure("decode", SIGNATURE.service);
  const [pc, isCareful] = p.parameters;
  const page = p.variable(pageEntry(pc));
  const pageStart = pc.and(-PAGE_SIZE);
  p.if(load32(page).ne(pageStart.add(1)), () => {
    p.store(page, 4, p.call(FUNCTION.watchPage, pc));
    p.store(page, 0, pageStart.add(1));
  });

  const record = p.variable(load32(0, ARENA_NEXT));
  const slot = p.variable(record.add(RECORD.size));
  const at = p.variable(pc);
  const [count, ending, length, node, word] = Array.from({ length: 5 }, () => p.variable(0));
  const inTable = (load: typeof load8, offset: number): I32 => load(node, FORMS.start + offset);
  const goTo = (reference: Int): void => p.set(node, i32(reference).shl(1));
  const fetch = (offset: I32): I32 => {
    p.set(word, load32(at.add(offset), GUEST_BASE));
    return littleEndian ? word : word.byteSwap();
  };

  const findForm = (): void => {
    p.set(length, 0);
    p.if(
      at
        .and(alignment - 1)
        .or(isCareful)
        .or(at.gtU(ADDRESS_LIMIT - LOOK_AHEAD))
        .eqz(),
      () => {
        goTo(load16(0, FORMS.start + ROOT_REFERENCE));
        p.while(node.and(2).eqz(), () => {
          const index = fetch(inTable(load8, TEST.offset))
            .shrU(inTable(load8, TEST.shift))
            .and(inTable(load16, TEST.mask));
          goTo(load16(node.add(index.shl(1)), FORMS.start + TEST.references));
        });
        p.set(node, node.sub(2));
        p.set(length, inTable(load8, LEAF.length));
        const crossesPage = at.sub(pageStart).add(length).gtU(PAGE_SIZE);
        p.if(inTable(load16, LEAF.modes).and(load32(0, MODE)).or(crossesPage), () => p.set(length, 0));
      },
    );
  };
  const fillSlot = (): void => {
    p.store(slot, SLOT.handler, inTable(load16, LEAF.handler), WIDTHS.u16);
    p.set(ending, inTable(load8, LEAF.ending));
    p.set(slot, slot.add(SLOT.operands));
    goTo(inTable(load16, LEAF.operands));
    p.while(inTable(load8, OPERAND.width), () => {
      const bits = fetch(inTable(load8, OPERAND.offset))
        .shl(inTable(load8, OPERAND.left))
        .shrS(inTable(load8, OPERAND.right));
      p.store(slot, 0, bits.and(inTable(load32, OPERAND.mask)).add(inTable(load32, OPERAND.addend)));
      p.set(slot, slot.add(inTable(load8, OPERAND.width)));
      p.set(node, node.add(OPERAND.size));
    });
  };

  p.block((cut) =>
    p.loop((again) => {
      p.store(slot, SLOT.offset, at.sub(pc).or(count.shl(8)), WIDTHS.u16);
      findForm();
      p.if(length, fillSlot, () => {
        const described = p.call(FUNCTION.describe, at, slot, record, pc);
        p.brIf(described.eqz(), cut);
        p.set(length, described.and(0xff));
        p.set(ending, described.shrU(8));
        p.set(slot, slot.add(CAREFUL_SLOT.size));
      });
      p.set(at, at.add(length));
      p.set(count, count.add(1));
      const hasRoom = count.ltU(MAX_INSTRUCTIONS).and(at.sub(pc).ltU(MAX_BLOCK_BYTES));
      p.brIf(ending.or(isCareful).eqz().and(hasRoom).and(at.sub(pageStart).ltU(PAGE_SIZE)), again);
    }),
  );
  p.store(slot, SLOT.handler, HANDLER.fallThrough, WIDTHS.u16);
  p.store(0, ARENA_NEXT, slot.add(2 + 3).and(-4));

  p.if(ending.eqz(), () => p.set(ending, ENDING.jump));
  p.store(record, RECORD.pc, pc);
  p.store(record, RECORD.root, pc);
  p.store(record, RECORD.heat, select(isHinted(pc), HINTED_HEAT, load32(0, INITIAL_HEAT)));
  p.store(record, RECORD.instructionCount, count.or(at.sub(pc).shl(8)).or(ending.shl(16)));
  for (const field of [RECORD.taken, RECORD.following, RECORD.compiled]) p.store(record, field, 0);
  const addTo = (head: I32, link: number): void => {
    p.store(record, link, load32(head));
    p.store(head, 0, record);
  };
  addTo(load32(page, 4), RECORD.samePage);
  p.if(isCareful.eqz(), () => addTo(bucket(pc), RECORD.next));
  p.return(record);
  return p.definition;
}
