import {
  ADDRESS_REGISTER,
  ANY,
  CONTROL,
  CONTROL_ALTERABLE,
  DATA,
  DATA_ALTERABLE,
  DATA_REGISTER,
  IMMEDIATE,
  MEMORY_ALTERABLE,
  POSTINCREMENT,
  PREDECREMENT,
} from "./addressing.js";
import { ADDRESS_REGISTERS, type Instruction } from "./decoder.js";
import * as fpu from "./fpu/index.js";
import * as arithmetic from "./instructions/arithmetic.js";
import * as atomic from "./instructions/atomic.js";
import * as fields from "./instructions/bit-fields.js";
import * as control from "./instructions/control.js";
import * as decimal from "./instructions/decimal.js";
import * as exceptions from "./instructions/exceptions.js";
import { fromRegister, immediate, intoRegister, negated, paired, quick } from "./instructions/forms.js";
import * as logic from "./instructions/logic.js";
import * as moves from "./instructions/moves.js";
import * as multiply from "./instructions/multiply.js";
import * as shifts from "./instructions/shifts.js";
import { BYTE, LONG, WORD } from "./sizes.js";

/**
 * An opcode's bits, what it does, and the addressing modes it allows if its low six bits are an effective address.
 * In a pattern, "ss" is a size (byte, word or long; a byte is never an address register) and "." is any bit.
 */
export type Encoding = readonly [pattern: string, instruction: Instruction, modes?: number];

const and = logic.logical(logic.and);
const or = logic.logical(logic.or);
const xor = logic.logical(logic.xor);

const READ_FIELD = DATA_REGISTER | CONTROL;
const WRITE_FIELD = DATA_REGISTER | CONTROL_ALTERABLE;

/** The first match wins, and an opcode that matches nothing is illegal. */
export const ENCODINGS: readonly Encoding[] = [
  ["0000 0000 ss.. ....", immediate(or), DATA_ALTERABLE],
  ["0000 0010 ss.. ....", immediate(and), DATA_ALTERABLE],
  ["0000 0100 ss.. ....", immediate(arithmetic.subtract), DATA_ALTERABLE],
  ["0000 0110 ss.. ....", immediate(arithmetic.add), DATA_ALTERABLE],
  ["0000 1010 ss.. ....", immediate(xor), DATA_ALTERABLE],
  ["0000 1100 ss.. ....", immediate(arithmetic.compare), DATA & ~IMMEDIATE],
  ["0000 1000 00.. ....", logic.testBit, DATA & ~IMMEDIATE],
  ["0000 1000 01.. ....", logic.changeBit(logic.xor), DATA_ALTERABLE],
  ["0000 1000 10.. ....", logic.changeBit(logic.andNot), DATA_ALTERABLE],
  ["0000 1000 11.. ....", logic.changeBit(logic.or), DATA_ALTERABLE],
  ["0000 ...1 00.. ....", logic.testBit, DATA],
  ["0000 ...1 01.. ....", logic.changeBit(logic.xor), DATA_ALTERABLE],
  ["0000 ...1 10.. ....", logic.changeBit(logic.andNot), DATA_ALTERABLE],
  ["0000 ...1 11.. ....", logic.changeBit(logic.or), DATA_ALTERABLE],
  ["0000 ...1 ..00 1...", moves.movePeripheral],
  ["0000 0000 0011 1100", logic.intoCcr(logic.or)],
  ["0000 0010 0011 1100", logic.intoCcr(logic.and)],
  ["0000 1010 0011 1100", logic.intoCcr(logic.xor)],
  ["0000 0000 11.. ....", (decoder) => exceptions.compareBounds(decoder, BYTE), CONTROL],
  ["0000 0010 11.. ....", (decoder) => exceptions.compareBounds(decoder, WORD), CONTROL],
  ["0000 0100 11.. ....", (decoder) => exceptions.compareBounds(decoder, LONG), CONTROL],
  ["0000 1010 11.. ....", (decoder) => atomic.compareAndSwap(decoder, BYTE), MEMORY_ALTERABLE],
  ["0000 1100 11.. ....", (decoder) => atomic.compareAndSwap(decoder, WORD), MEMORY_ALTERABLE],
  ["0000 1110 11.. ....", (decoder) => atomic.compareAndSwap(decoder, LONG), MEMORY_ALTERABLE],
  ["0000 11.0 1111 1100", atomic.compareAndSwapTwo],
  ["0000 00.0 0111 1100", exceptions.privileged], // ORI and ANDI to SR
  ["0000 1010 0111 1100", exceptions.privileged], // EORI to SR
  ["0000 1110 ss.. ....", exceptions.privileged, MEMORY_ALTERABLE], // MOVES

  ["0001 .... .... ....", (decoder) => moves.move(decoder, BYTE), DATA],
  ["0010 .... .... ....", (decoder) => moves.move(decoder, LONG), ANY],
  ["0011 .... .... ....", (decoder) => moves.move(decoder, WORD), ANY],

  ["0100 ...1 11.. ....", moves.loadAddress, CONTROL],
  ["0100 1010 ss.. ....", arithmetic.test, ANY],
  ["0100 0010 ss.. ....", moves.clear, DATA_ALTERABLE],
  ["0100 1000 01.. ....", moves.pushAddress, CONTROL],
  ["0100 1000 1... ....", moves.storeMultiple, CONTROL_ALTERABLE | PREDECREMENT],
  ["0100 1100 1... ....", moves.loadMultiple, CONTROL | POSTINCREMENT],
  ["0100 1110 10.. ....", control.jumpToSubroutine, CONTROL],
  ["0100 1110 11.. ....", control.jump, CONTROL],
  ["0100 1110 0111 0101", control.returnFromSubroutine],
  ["0100 1110 0111 0100", control.returnAndDeallocate],
  ["0100 1110 0111 0111", control.returnAndRestoreCodes],
  ["0100 1110 0101 0...", (decoder) => moves.link(decoder, WORD)],
  ["0100 1000 0000 1...", (decoder) => moves.link(decoder, LONG)],
  ["0100 1110 0101 1...", moves.unlink],
  ["0100 1000 0100 0...", moves.swap],
  ["0100 1000 1000 0...", (decoder) => moves.extendSign(decoder, BYTE, WORD)],
  ["0100 1000 1100 0...", (decoder) => moves.extendSign(decoder, WORD, LONG)],
  ["0100 1001 1100 0...", (decoder) => moves.extendSign(decoder, BYTE, LONG)],
  ["0100 0000 ss.. ....", negated(arithmetic.subtractExtended), DATA_ALTERABLE],
  ["0100 0100 ss.. ....", negated(arithmetic.subtract), DATA_ALTERABLE],
  ["0100 1000 00.. ....", negated(decimal.subtractDecimal), DATA_ALTERABLE],
  ["0100 0110 ss.. ....", logic.not, DATA_ALTERABLE],
  ["0100 1100 00.. ....", multiply.multiplyLong, DATA],
  ["0100 1100 01.. ....", multiply.divideLong, DATA],
  ["0100 1010 11.. ....", atomic.testAndSet, DATA_ALTERABLE],
  ["0100 0010 11.. ....", moves.moveFromCcr, DATA_ALTERABLE],
  ["0100 0100 11.. ....", moves.moveToCcr, DATA],
  ["0100 ...1 10.. ....", (decoder) => exceptions.checkBound(decoder, WORD), DATA],
  ["0100 ...1 00.. ....", (decoder) => exceptions.checkBound(decoder, LONG), DATA],
  ["0100 1110 0100 0000", exceptions.systemCall],
  ["0100 1110 0100 ....", exceptions.trap],
  ["0100 1110 0111 0110", exceptions.trapOnOverflow],
  ["0100 1110 0111 0001", () => {}], // NOP
  ["0100 0000 11.. ....", exceptions.privileged, DATA_ALTERABLE], // MOVE from SR
  ["0100 0110 11.. ....", exceptions.privileged, DATA], // MOVE to SR
  ["0100 1110 0110 ....", exceptions.privileged], // MOVE USP
  ["0100 1110 0111 00..", exceptions.privileged], // RESET, STOP, RTE
  ["0100 1110 0111 101.", exceptions.privileged], // MOVEC

  ["0101 ...0 ss.. ....", quick(arithmetic.add), DATA_ALTERABLE],
  ["0101 ...1 ss.. ....", quick(arithmetic.subtract), DATA_ALTERABLE],
  ["0101 .... ss.. ....", arithmetic.stepAddress, ADDRESS_REGISTER],
  ["0101 .... 11.. ....", control.conditional(control.setByCondition), DATA_ALTERABLE],
  ["0101 .... 1100 1...", control.conditional(control.decrementAndBranch)],
  ["0101 .... 1111 101.", control.conditional(exceptions.trapByCondition)],
  ["0101 .... 1111 1100", control.conditional(exceptions.trapByCondition)],

  ["0110 0001 .... ....", control.branchToSubroutine],
  ["0110 .... .... ....", control.conditional(control.branch)],

  ["0111 ...0 .... ....", moves.moveQuick],

  ["1000 ...0 ss.. ....", intoRegister(or), DATA],
  ["1000 ...1 ss.. ....", fromRegister(or), MEMORY_ALTERABLE],
  ["1000 .... 11.. ....", multiply.divideWord, DATA],
  ["1000 ...1 0000 ....", paired(decimal.subtractDecimal)],
  ["1000 ...1 0100 ....", decimal.pack],
  ["1000 ...1 1000 ....", decimal.unpack],

  ["1001 ...0 ss.. ....", intoRegister(arithmetic.subtract), ANY],
  ["1001 ...1 ss.. ....", fromRegister(arithmetic.subtract), MEMORY_ALTERABLE],
  ["1001 .... 11.. ....", arithmetic.subtractAddress, ANY],
  ["1001 ...1 ss00 ....", paired(arithmetic.subtractExtended)],

  ["1011 ...0 ss.. ....", intoRegister(arithmetic.compare), ANY],
  ["1011 .... 11.. ....", arithmetic.compareAddress, ANY],
  ["1011 ...1 ss.. ....", fromRegister(xor), DATA_ALTERABLE],
  ["1011 ...1 ss00 1...", paired(arithmetic.compare, POSTINCREMENT)],

  ["1100 ...0 ss.. ....", intoRegister(and), DATA],
  ["1100 ...1 ss.. ....", fromRegister(and), MEMORY_ALTERABLE],
  ["1100 .... 11.. ....", multiply.multiplyWord, DATA],
  ["1100 ...1 0000 ....", paired(decimal.addDecimal)],
  ["1100 ...1 0100 0...", (decoder) => moves.exchange(decoder, 0)],
  ["1100 ...1 1000 1...", (decoder) => moves.exchange(decoder, 0)],
  ["1100 ...1 0100 1...", (decoder) => moves.exchange(decoder, ADDRESS_REGISTERS)],

  ["1101 ...0 ss.. ....", intoRegister(arithmetic.add), ANY],
  ["1101 ...1 ss.. ....", fromRegister(arithmetic.add), MEMORY_ALTERABLE],
  ["1101 .... 11.. ....", arithmetic.addAddress, ANY],
  ["1101 ...1 ss00 ....", paired(arithmetic.addExtended)],

  ["1110 .... ss.. ....", shifts.shiftRegister],
  ["1110 0... 11.. ....", shifts.shiftMemory, MEMORY_ALTERABLE],
  ["1110 1000 11.. ....", fields.testField, READ_FIELD],
  ["1110 1001 11.. ....", fields.extractUnsigned, READ_FIELD],
  ["1110 1010 11.. ....", fields.changeField, WRITE_FIELD],
  ["1110 1011 11.. ....", fields.extractSigned, READ_FIELD],
  ["1110 1100 11.. ....", fields.clearField, WRITE_FIELD],
  ["1110 1101 11.. ....", fields.findFirstOne, READ_FIELD],
  ["1110 1110 11.. ....", fields.setField, WRITE_FIELD],
  ["1110 1111 11.. ....", fields.insertField, WRITE_FIELD],

  ["1111 0110 0010 0...", moves.moveLine],
  ["1111 0110 000. ....", moves.moveLineAbsolute],
  ["1111 0010 00.. ....", fpu.general],
  ["1111 0010 0100 1...", fpu.conditional(control.decrementAndBranch)],
  ["1111 0010 0111 101.", fpu.conditional(exceptions.trapByCondition)],
  ["1111 0010 0111 1100", fpu.conditional(exceptions.trapByCondition)],
  ["1111 0010 01.. ....", fpu.conditional(control.setByCondition), DATA_ALTERABLE],
  ["1111 0010 1.0. ....", fpu.branch],
  ["1111 0011 00.. ....", exceptions.privileged, CONTROL_ALTERABLE | PREDECREMENT], // FSAVE
  ["1111 0011 01.. ....", exceptions.privileged, CONTROL | POSTINCREMENT], // FRESTORE
  ["1111 0100 .... ....", exceptions.privileged], // CINV, CPUSH
  ["1111 0101 000. ....", exceptions.privileged], // PFLUSH
  ["1111 0101 01.0 1...", exceptions.privileged], // PTEST
];
