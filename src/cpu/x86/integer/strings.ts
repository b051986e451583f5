/** String instructions. A repeated one handles one element and jumps to itself, so it can stop after any element. */

import type { HostFunction } from "../../ir/host-function.js";
import { I32 } from "../../ir/values.js";
import { isFlat } from "../addressing.js";
import { EQUAL } from "../flags.js";
import { type Handler, type Instruction, REP } from "../instruction.js";
import { ALIGNMENT_CHECKED, DIRECTION, DS, EAX, ECX, EDI, ES, ESI, STEPPING } from "../layout.js";
import { signedAs, type Word } from "../word.js";
import { bulkCmps, bulkMovs, bulkScas, bulkStos } from "./strings-bulk.js";

/** From this many elements on, a call to the host costs less than going round the loop. */
const BULK_COUNT = 200;

/** Returns the offset in ESI or EDI, and moves the register on. */
function advance({ b, registers, size, addressSize }: Instruction, index: number): Word {
  const offset = registers.unsigned(index, addressSize);
  registers.set(
    index,
    addressSize,
    offset.add(signedAs(addressSize, b.loadState(I32, DIRECTION).shl(Math.log2(size)))),
  );
  return offset;
}

function source(insn: Instruction): Word {
  return insn.loadFrom(insn.segmentOr(DS), advance(insn, ESI));
}

function compareWithDestination(insn: Instruction, value: Word): void {
  insn.flags.compare(value, insn.loadFrom(ES, advance(insn, EDI)), insn.size);
}

function repeatable(element: Handler, bulk?: HostFunction, compares: boolean = false): Handler {
  return (insn) => {
    if (!insn.repeat) {
      element(insn);
      return;
    }
    const { b, registers, addressSize, next } = insn;
    const whileEqual = insn.repeat === REP;
    const count = registers.unsigned(ECX, addressSize);
    const hasBulk =
      bulk &&
      addressSize === (insn.isLong ? 8 : 4) &&
      isFlat(insn, insn.segmentOr(DS)) &&
      !b.hasMode(STEPPING | ALIGNMENT_CHECKED);
    const callsHost = hasBulk && !b.deferIf(count.gtU(BULK_COUNT));
    b.branchIf(count.eqz(), next);
    element(insn);
    const left = count.sub(1);
    registers.set(ECX, addressSize, left);
    b.branchIf(compares ? left.eqz().or(insn.flags.condition(whileEqual ? EQUAL + 1 : EQUAL)) : left.eqz(), next);
    if (callsHost) {
      b.branchIf(left.ltU(BULK_COUNT), b.pc);
      b.callHost(bulk, insn.size, whileEqual ? 1 : 0);
    }
    b.jump(b.pc);
  };
}

export const movs = repeatable((insn) => insn.storeTo(ES, advance(insn, EDI), source(insn)), bulkMovs);

export const stos = repeatable(
  (insn) => insn.storeTo(ES, advance(insn, EDI), insn.registers.get(EAX, insn.size)),
  bulkStos,
);

export const lods = repeatable((insn) => insn.registers.set(EAX, insn.size, source(insn)));

export const cmps = repeatable((insn) => compareWithDestination(insn, source(insn)), bulkCmps, true);

export const scas = repeatable(
  (insn) => compareWithDestination(insn, insn.registers.signed(EAX, insn.size)),
  bulkScas,
  true,
);
