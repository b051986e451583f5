/** Which handler describes each opcode. Opcodes that follow the escape byte 0F are written 0x1NN. */

import { group, type Handler, illegal, memoryOnly, nothing, privileged, REP } from "./instruction.js";
import * as arithmetic from "./integer/arithmetic.js";
import * as bases from "./integer/bases.js";
import * as bits from "./integer/bits.js";
import * as control from "./integer/control.js";
import * as decimal from "./integer/decimal.js";
import * as divide from "./integer/divide.js";
import * as far from "./integer/far.js";
import * as moves from "./integer/moves.js";
import * as multiply from "./integer/multiply.js";
import * as segments from "./integer/segments.js";
import * as shifts from "./integer/shifts.js";
import * as stack from "./integer/stack.js";
import * as status from "./integer/status.js";
import * as strings from "./integer/strings.js";
import * as system from "./integer/system.js";
import { CS, DS, ES, FS, GS, SS } from "./layout.js";
import { emms, simd, simd3a, simd38, stateGroup } from "./simd/index.js";
import { byWidth, legacyOnly, near, orVex, stackSized } from "./widths.js";
import { wait, x87 } from "./x87-bridge.js";

export const ESCAPED = 0x100;

const PLAIN = 0;
export const MODRM = 1;
/** The even opcode of the pair works on bytes. */
export const BYTE_IF_EVEN = 2;
const SIZED = MODRM | BYTE_IF_EVEN;
/** What follows the ModRM operand: a byte, a number of the operand's size, or that only for the members of `test`. */
export const BYTE_IMMEDIATE = 4;
export const IMMEDIATE = 8;
export const IMMEDIATE_IF_TEST = 16;
/** A further byte is the opcode. */
export const THIRD_BYTE = 32;

/** Allows the lock prefix with a memory operand, for the values of the reg field whose bits are set. */
function lockable(members: number = 0xff): number {
  return members << 8;
}

export function lockableMembers(attributes: number): number {
  return attributes >> 8;
}

export const HANDLERS = new Array<Handler | undefined>(0x200).fill(undefined);
export const ATTRIBUTES = new Uint16Array(0x200);

function define(first: number, count: number, attributes: number, handler: Handler): void {
  HANDLERS.fill(handler, first, first + count);
  ATTRIBUTES.fill(attributes, first, first + count);
}

// add, or, adc, sbb, and, sub, xor and cmp
for (let row = 0; row < 0x40; row += 8) {
  define(row, 2, row === 0x38 ? SIZED : SIZED | lockable(), arithmetic.intoRm);
  define(row + 2, 2, SIZED, arithmetic.intoReg);
  define(row + 4, 2, BYTE_IF_EVEN, arithmetic.intoAccumulator);
}

define(0x06, 1, PLAIN, legacyOnly(segments.push(ES)));
define(0x07, 1, PLAIN, legacyOnly(segments.pop(ES)));
define(0x0e, 1, PLAIN, legacyOnly(segments.push(CS)));
define(0x16, 1, PLAIN, legacyOnly(segments.push(SS)));
define(0x17, 1, PLAIN, legacyOnly(segments.pop(SS)));
define(0x1e, 1, PLAIN, legacyOnly(segments.push(DS)));
define(0x1f, 1, PLAIN, legacyOnly(segments.pop(DS)));
define(0x27, 1, PLAIN, legacyOnly(decimal.daa));
define(0x2f, 1, PLAIN, legacyOnly(decimal.das));
define(0x37, 1, PLAIN, legacyOnly(decimal.aaa));
define(0x3f, 1, PLAIN, legacyOnly(decimal.aas));
define(0x40, 16, PLAIN, arithmetic.stepRegister);
define(0x50, 8, PLAIN, stackSized(stack.pushRegister));
define(0x58, 8, PLAIN, stackSized(stack.popRegister));
define(0x60, 1, PLAIN, legacyOnly(stack.pusha));
define(0x61, 1, PLAIN, legacyOnly(stack.popa));
define(0x62, 1, MODRM, orVex(system.bound));
define(0x63, 1, MODRM, byWidth(segments.arpl, moves.movsxd));
define(0x68, 1, PLAIN, stackSized(stack.pushImmediate));
define(0x69, 1, MODRM | IMMEDIATE, multiply.imulImmediate);
define(0x6a, 1, PLAIN, stackSized(stack.pushImmediate));
define(0x6b, 1, MODRM | BYTE_IMMEDIATE, multiply.imulImmediate);
define(0x6c, 4, PLAIN, privileged); // ins, outs
define(0x70, 16, PLAIN, near(control.jccShort));
define(0x80, 2, SIZED | IMMEDIATE | lockable(0x7f), arithmetic.withImmediate);
define(0x82, 1, SIZED | IMMEDIATE | lockable(0x7f), legacyOnly(arithmetic.withImmediate));
define(0x83, 1, SIZED | BYTE_IMMEDIATE | lockable(0x7f), arithmetic.withImmediate);
define(0x84, 2, SIZED, arithmetic.testReg);
define(0x86, 2, SIZED | lockable(), moves.xchg);
define(0x88, 2, SIZED, moves.toRm);
define(0x8a, 2, SIZED, moves.toReg);
define(0x8c, 1, MODRM, segments.moveFrom);
define(0x8d, 1, MODRM, memoryOnly(moves.lea));
define(0x8e, 1, MODRM, segments.moveTo);
define(0x8f, 1, PLAIN, stackSized(stack.popRm));
define(0x90, 1, PLAIN, (insn) => (insn.repeat === REP ? system.pause : moves.nopOrXchg)(insn));
define(0x91, 7, PLAIN, moves.xchgAccumulator);
define(0x98, 1, PLAIN, moves.cwde);
define(0x99, 1, PLAIN, divide.cdq);
define(0x9a, 1, PLAIN, legacyOnly(far.callDirect));
define(0x9b, 1, PLAIN, wait);
define(0x9c, 1, PLAIN, stackSized(status.pushf));
define(0x9d, 1, PLAIN, stackSized(status.popf));
define(0x9e, 1, PLAIN, status.sahf);
define(0x9f, 1, PLAIN, status.lahf);
define(0xa0, 4, BYTE_IF_EVEN, moves.absolute);
define(0xa4, 2, BYTE_IF_EVEN, strings.movs);
define(0xa6, 2, BYTE_IF_EVEN, strings.cmps);
define(0xa8, 2, BYTE_IF_EVEN, arithmetic.testAccumulator);
define(0xaa, 2, BYTE_IF_EVEN, strings.stos);
define(0xac, 2, BYTE_IF_EVEN, strings.lods);
define(0xae, 2, BYTE_IF_EVEN, strings.scas);
define(0xb0, 16, PLAIN, moves.immediateToRegister);
define(0xc0, 2, SIZED | BYTE_IMMEDIATE, shifts.byImmediate);
define(0xc2, 2, PLAIN, near(control.ret));
define(0xc4, 1, MODRM, orVex(segments.loadPointer(ES)));
define(0xc5, 1, MODRM, orVex(segments.loadPointer(DS)));
define(0xc6, 2, SIZED | IMMEDIATE, group(moves.immediateToRm));
define(0xc8, 1, PLAIN, stackSized(stack.enter));
define(0xc9, 1, PLAIN, stackSized(stack.leave));
define(0xca, 2, PLAIN, far.ret);
define(0xcc, 1, PLAIN, system.int3);
define(0xcd, 1, PLAIN, system.int);
define(0xce, 1, PLAIN, legacyOnly(system.into));
define(0xcf, 1, PLAIN, far.iret);
define(0xd0, 2, SIZED, shifts.byOne);
define(0xd2, 2, SIZED, shifts.byCl);
define(0xd4, 1, PLAIN, legacyOnly(decimal.aam));
define(0xd5, 1, PLAIN, legacyOnly(decimal.aad));
define(0xd6, 1, PLAIN, legacyOnly(status.salc));
define(0xd7, 1, PLAIN, moves.xlat);
define(0xd8, 8, MODRM, x87);
define(0xe0, 3, PLAIN, near(control.loop));
define(0xe3, 1, PLAIN, near(control.jecxz));
define(0xe4, 4, PLAIN, privileged); // in, out
define(0xe8, 1, PLAIN, near(control.call));
define(0xe9, 1, PLAIN, near(control.jmp));
define(0xea, 1, PLAIN, legacyOnly(far.jmpDirect));
define(0xeb, 1, PLAIN, near(control.jmpShort));
define(0xec, 4, PLAIN, privileged); // in, out
define(0xf1, 1, PLAIN, system.int1);
define(0xf4, 1, PLAIN, privileged); // hlt
define(0xf5, 1, PLAIN, status.cmc);
define(
  0xf6,
  2,
  SIZED | IMMEDIATE_IF_TEST | lockable(0b1100),
  group(
    arithmetic.testImmediate,
    arithmetic.testImmediate,
    arithmetic.not,
    arithmetic.neg,
    multiply.mul,
    multiply.imul,
    divide.div,
    divide.idiv,
  ),
);
define(0xf8, 2, PLAIN, status.setCarry);
define(0xfa, 2, PLAIN, privileged); // cli, sti
define(0xfc, 2, PLAIN, status.setDirection);
define(0xfe, 1, SIZED | lockable(0b11), group(arithmetic.inc, arithmetic.dec));
define(
  0xff,
  1,
  MODRM | lockable(0b11),
  group(
    arithmetic.inc,
    arithmetic.dec,
    near(control.callIndirect),
    memoryOnly(far.callIndirect),
    near(control.jmpIndirect),
    memoryOnly(far.jmpIndirect),
    stackSized(stack.pushRm),
  ),
);

const sgdt = memoryOnly(system.storeTableRegister);
const privilegedOnMemory = memoryOnly(privileged);
const invlpgOrSwapgs: Handler = (insn) => (insn.isLong && insn.rm === 0 ? privileged : privilegedOnMemory)(insn);
define(0x100, 1, MODRM, group(system.sldt, system.str, privileged, privileged, segments.verr, segments.verw));
define(
  0x101,
  1,
  MODRM,
  group(sgdt, sgdt, privilegedOnMemory, privilegedOnMemory, system.smsw, illegal, privileged, invlpgOrSwapgs),
);
define(0x102, 1, MODRM, segments.lar);
define(0x103, 1, MODRM, segments.lsl);
define(0x105, 1, PLAIN, byWidth(illegal, system.syscall));
define(0x106, 1, PLAIN, privileged); // clts
define(0x107, 1, PLAIN, byWidth(illegal, privileged)); // sysret
define(0x108, 2, PLAIN, privileged); // invd, wbinvd
define(0x10d, 1, MODRM, memoryOnly(nothing)); // prefetchw
define(0x110, 8, MODRM, simd);
define(0x118, 8, MODRM, nothing); // prefetches, long nops, endbr32
define(0x120, 4, PLAIN, privileged); // control and debug registers
define(0x128, 8, MODRM, simd);
define(0x130, 1, PLAIN, privileged); // wrmsr
define(0x131, 1, PLAIN, system.rdtsc);
define(0x132, 2, PLAIN, privileged); // rdmsr, rdpmc
define(0x135, 1, PLAIN, privileged); // sysexit
define(0x138, 1, THIRD_BYTE | MODRM, simd38);
define(0x13a, 1, THIRD_BYTE | MODRM | BYTE_IMMEDIATE, simd3a);
define(0x140, 16, MODRM, moves.cmov);
define(0x150, 48, MODRM, simd);
define(0x170, 4, MODRM | BYTE_IMMEDIATE, simd);
define(0x177, 1, PLAIN, emms);
define(0x180, 16, PLAIN, near(control.jcc));
define(0x190, 16, MODRM, status.setcc);
define(0x1a0, 1, PLAIN, stackSized(segments.push(FS)));
define(0x1a1, 1, PLAIN, stackSized(segments.pop(FS)));
define(0x1a2, 1, PLAIN, system.cpuid);
define(0x1a3, 1, MODRM, bits.testByRegister);
define(0x1a4, 1, MODRM | BYTE_IMMEDIATE, shifts.shld);
define(0x1a5, 1, MODRM, shifts.shld);
define(0x1a8, 1, PLAIN, stackSized(segments.push(GS)));
define(0x1a9, 1, PLAIN, stackSized(segments.pop(GS)));
define(0x1ab, 1, MODRM | lockable(), bits.testByRegister);
define(0x1ac, 1, MODRM | BYTE_IMMEDIATE, shifts.shrd);
define(0x1ad, 1, MODRM, shifts.shrd);
define(0x1ae, 1, MODRM, (insn) => (insn.repeat === REP ? bases.baseGroup : stateGroup)(insn));
define(0x1af, 1, MODRM, multiply.imulReg);
define(0x1b0, 2, SIZED | lockable(), arithmetic.cmpxchg);
define(0x1b2, 1, MODRM, memoryOnly(segments.loadPointer(SS)));
define(0x1b3, 1, MODRM | lockable(), bits.testByRegister);
define(0x1b4, 1, MODRM, memoryOnly(segments.loadPointer(FS)));
define(0x1b5, 1, MODRM, memoryOnly(segments.loadPointer(GS)));
define(0x1b6, 2, MODRM, moves.movzx);
define(0x1b8, 1, MODRM, (insn) => (insn.repeat === REP ? bits.popcnt : illegal)(insn));
define(0x1ba, 1, MODRM | BYTE_IMMEDIATE | lockable(0xe0), bits.testByImmediate);
define(0x1bb, 1, MODRM | lockable(), bits.testByRegister);
define(0x1bc, 1, MODRM, bits.bsf);
define(0x1bd, 1, MODRM, bits.bsr);
define(0x1be, 2, MODRM, moves.movsx);
define(0x1c0, 2, SIZED | lockable(), arithmetic.xadd);
define(0x1c2, 5, MODRM | BYTE_IMMEDIATE, simd);
define(0x1c3, 1, MODRM, simd);
define(0x1c7, 1, MODRM | lockable(0b10), group(illegal, memoryOnly(arithmetic.cmpxchgPair)));
define(0x1c8, 8, PLAIN, bits.bswap);
define(0x1d0, 47, MODRM, simd);
