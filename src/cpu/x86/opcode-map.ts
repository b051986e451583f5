/** Which handler describes each opcode. Opcodes that follow the escape byte 0F are written 0x1NN. */

import { group, type Handler, illegal, memoryOnly, nothing, privileged } from "./instruction.js";
import * as arithmetic from "./integer/arithmetic.js";
import * as bits from "./integer/bits.js";
import * as control from "./integer/control.js";
import * as decimal from "./integer/decimal.js";
import * as moves from "./integer/moves.js";
import * as multiply from "./integer/multiply.js";
import * as segments from "./integer/segments.js";
import * as shifts from "./integer/shifts.js";
import * as stack from "./integer/stack.js";
import * as status from "./integer/status.js";
import * as strings from "./integer/strings.js";
import * as system from "./integer/system.js";
import { CS, DS, ES, FS, GS, SS } from "./layout.js";
import { emms, simd, stateGroup } from "./simd/index.js";
import { wait, x87 } from "./x87-bridge.js";

export const ESCAPED = 0x100;

const PLAIN = 0;
export const MODRM = 1;
/** The even opcode of the pair works on bytes. */
export const BYTE_IF_EVEN = 2;
const SIZED = MODRM | BYTE_IF_EVEN;

/** Allows the lock prefix with a memory operand, for the values of the reg field whose bits are set. */
function lockable(members: number = 0xff): number {
  return members << 8;
}

export function lockableMembers(form: number): number {
  return form >> 8;
}

export const HANDLERS = new Array<Handler | undefined>(0x200).fill(undefined);
export const FORMS = new Uint16Array(0x200);

function define(first: number, count: number, form: number, handler: Handler): void {
  HANDLERS.fill(handler, first, first + count);
  FORMS.fill(form, first, first + count);
}

// add, or, adc, sbb, and, sub, xor and cmp
for (let row = 0; row < 0x40; row += 8) {
  define(row, 2, row === 0x38 ? SIZED : SIZED | lockable(), arithmetic.intoRm);
  define(row + 2, 2, SIZED, arithmetic.intoReg);
  define(row + 4, 2, BYTE_IF_EVEN, arithmetic.intoAccumulator);
}

define(0x06, 1, PLAIN, segments.push(ES));
define(0x07, 1, PLAIN, segments.pop(ES));
define(0x0e, 1, PLAIN, segments.push(CS));
define(0x16, 1, PLAIN, segments.push(SS));
define(0x17, 1, PLAIN, segments.pop(SS));
define(0x1e, 1, PLAIN, segments.push(DS));
define(0x1f, 1, PLAIN, segments.pop(DS));
define(0x27, 1, PLAIN, decimal.daa);
define(0x2f, 1, PLAIN, decimal.das);
define(0x37, 1, PLAIN, decimal.aaa);
define(0x3f, 1, PLAIN, decimal.aas);
define(0x40, 16, PLAIN, arithmetic.stepRegister);
define(0x50, 8, PLAIN, stack.pushRegister);
define(0x58, 8, PLAIN, stack.popRegister);
define(0x60, 1, PLAIN, stack.pusha);
define(0x61, 1, PLAIN, stack.popa);
define(0x62, 1, MODRM, memoryOnly(system.bound));
define(0x63, 1, MODRM, segments.arpl);
define(0x68, 1, PLAIN, stack.pushImmediate);
define(0x69, 1, MODRM, multiply.imulImmediate);
define(0x6a, 1, PLAIN, stack.pushImmediate);
define(0x6b, 1, MODRM, multiply.imulImmediate);
define(0x6c, 4, PLAIN, privileged); // ins, outs
define(0x70, 16, PLAIN, control.jccShort);
define(0x80, 4, SIZED | lockable(0x7f), arithmetic.withImmediate);
define(0x84, 2, SIZED, arithmetic.testReg);
define(0x86, 2, SIZED | lockable(), moves.xchg);
define(0x88, 2, SIZED, moves.toRm);
define(0x8a, 2, SIZED, moves.toReg);
define(0x8c, 1, MODRM, segments.moveFrom);
define(0x8d, 1, MODRM, memoryOnly(moves.lea));
define(0x8e, 1, MODRM, segments.moveTo);
define(0x8f, 1, PLAIN, stack.popRm);
define(0x90, 1, PLAIN, system.nopOrPause);
define(0x91, 7, PLAIN, moves.xchgAccumulator);
define(0x98, 1, PLAIN, moves.cwde);
define(0x99, 1, PLAIN, multiply.cdq);
define(0x9a, 1, PLAIN, segments.callFarDirect);
define(0x9b, 1, PLAIN, wait);
define(0x9c, 1, PLAIN, status.pushf);
define(0x9d, 1, PLAIN, status.popf);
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
define(0xc0, 2, SIZED, shifts.byImmediate);
define(0xc2, 2, PLAIN, control.ret);
define(0xc4, 1, MODRM, memoryOnly(segments.loadPointer(ES)));
define(0xc5, 1, MODRM, memoryOnly(segments.loadPointer(DS)));
define(0xc6, 2, SIZED, group(moves.immediateToRm));
define(0xc8, 1, PLAIN, stack.enter);
define(0xc9, 1, PLAIN, stack.leave);
define(0xca, 2, PLAIN, segments.retFar);
define(0xcc, 1, PLAIN, system.int3);
define(0xcd, 1, PLAIN, system.int);
define(0xce, 1, PLAIN, system.into);
define(0xcf, 1, PLAIN, segments.iret);
define(0xd0, 2, SIZED, shifts.byOne);
define(0xd2, 2, SIZED, shifts.byCl);
define(0xd4, 1, PLAIN, decimal.aam);
define(0xd5, 1, PLAIN, decimal.aad);
define(0xd6, 1, PLAIN, status.salc);
define(0xd7, 1, PLAIN, moves.xlat);
define(0xd8, 8, MODRM, x87);
define(0xe0, 3, PLAIN, control.loop);
define(0xe3, 1, PLAIN, control.jecxz);
define(0xe4, 4, PLAIN, privileged); // in, out
define(0xe8, 1, PLAIN, control.call);
define(0xe9, 1, PLAIN, control.jmp);
define(0xea, 1, PLAIN, segments.jmpFarDirect);
define(0xeb, 1, PLAIN, control.jmpShort);
define(0xec, 4, PLAIN, privileged); // in, out
define(0xf1, 1, PLAIN, system.int1);
define(0xf4, 1, PLAIN, privileged); // hlt
define(0xf5, 1, PLAIN, status.cmc);
define(
  0xf6,
  2,
  SIZED | lockable(0b1100),
  group(
    arithmetic.testImmediate,
    arithmetic.testImmediate,
    arithmetic.not,
    arithmetic.neg,
    multiply.mul,
    multiply.imul,
    multiply.div,
    multiply.idiv,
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
    control.callIndirect,
    memoryOnly(segments.callFarIndirect),
    control.jmpIndirect,
    memoryOnly(segments.jmpFarIndirect),
    stack.pushRm,
  ),
);

const sgdt = memoryOnly(system.storeTableRegister);
const privilegedOnMemory = memoryOnly(privileged);
define(0x100, 1, MODRM, group(system.sldt, system.str, privileged, privileged, segments.verr, segments.verw));
define(
  0x101,
  1,
  MODRM,
  group(sgdt, sgdt, privilegedOnMemory, privilegedOnMemory, system.smsw, illegal, privileged, privilegedOnMemory),
);
define(0x102, 1, MODRM, segments.lar);
define(0x103, 1, MODRM, segments.lsl);
define(0x106, 1, PLAIN, privileged); // clts
define(0x108, 2, PLAIN, privileged); // invd, wbinvd
define(0x10d, 1, MODRM, memoryOnly(nothing)); // prefetchw
define(0x110, 8, MODRM, simd);
define(0x118, 8, MODRM, nothing); // prefetches, long nops, endbr32
define(0x120, 4, PLAIN, privileged); // control and debug registers
define(0x128, 8, MODRM, simd);
define(0x130, 1, PLAIN, privileged); // wrmsr
define(0x131, 1, PLAIN, system.rdtsc);
define(0x132, 2, PLAIN, privileged); // rdmsr, rdpmc
define(0x140, 16, MODRM, moves.cmov);
define(0x150, 48, MODRM, simd);
define(0x177, 1, PLAIN, emms);
define(0x180, 16, PLAIN, control.jcc);
define(0x190, 16, MODRM, status.setcc);
define(0x1a0, 1, PLAIN, segments.push(FS));
define(0x1a1, 1, PLAIN, segments.pop(FS));
define(0x1a2, 1, PLAIN, system.cpuid);
define(0x1a3, 1, MODRM, bits.testByRegister);
define(0x1a4, 2, MODRM, shifts.shld);
define(0x1a8, 1, PLAIN, segments.push(GS));
define(0x1a9, 1, PLAIN, segments.pop(GS));
define(0x1ab, 1, MODRM | lockable(), bits.testByRegister);
define(0x1ac, 2, MODRM, shifts.shrd);
define(0x1ae, 1, MODRM, stateGroup);
define(0x1af, 1, MODRM, multiply.imulReg);
define(0x1b0, 2, SIZED | lockable(), arithmetic.cmpxchg);
define(0x1b2, 1, MODRM, memoryOnly(segments.loadPointer(SS)));
define(0x1b3, 1, MODRM | lockable(), bits.testByRegister);
define(0x1b4, 1, MODRM, memoryOnly(segments.loadPointer(FS)));
define(0x1b5, 1, MODRM, memoryOnly(segments.loadPointer(GS)));
define(0x1b6, 2, MODRM, moves.movzx);
define(0x1ba, 1, MODRM | lockable(0xe0), bits.testByImmediate);
define(0x1bb, 1, MODRM | lockable(), bits.testByRegister);
define(0x1bc, 1, MODRM, bits.bsf);
define(0x1bd, 1, MODRM, bits.bsr);
define(0x1be, 2, MODRM, moves.movsx);
define(0x1c0, 2, SIZED | lockable(), arithmetic.xadd);
define(0x1c2, 5, MODRM, simd);
define(0x1c7, 1, MODRM | lockable(0b10), group(illegal, memoryOnly(arithmetic.cmpxchg8b)));
define(0x1c8, 8, PLAIN, bits.bswap);
define(0x1d0, 47, MODRM, simd);
