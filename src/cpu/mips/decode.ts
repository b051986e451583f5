import * as flow from "./branches.js";
import { branch } from "./branches.js";
import { cop1, cop1x } from "./fpu/decode.js";
import { conditionCode, ldc1, lwc1, sdc1, swc1 } from "./fpu/moves.js";
import { byField, type Operation } from "./instruction.js";
import * as alu from "./integer.js";
import * as memory from "./load-store.js";
import { breakpoint, nothing, rdhwr, syscall, trapIf, trapIfImmediate, unusableCoprocessor } from "./system.js";

// The opcode tables of the MIPS32 release 2 manual, volume II, appendix A. Whatever they omit is reserved.

const likely = { likely: true };
const link = { link: true };
const linkLikely = { link: true, likely: true };

// biome-ignore format: a table
const special = byField(0, 6, {
  0: alu.sll, 1: alu.moveIf(conditionCode), 2: byField(21, 5, [alu.srl, alu.rotr]), 3: alu.sra,
  4: alu.sllv, 6: byField(6, 5, [alu.srlv, alu.rotrv]), 7: alu.srav,
  8: flow.jr, 9: flow.jalr, 10: alu.moveIf(alu.tIsZero), 11: alu.moveIf(alu.tIsNotZero),
  12: syscall, 13: breakpoint, 15: nothing,
  16: alu.mfhi, 17: alu.mthi, 18: alu.mflo, 19: alu.mtlo,
  24: alu.mult, 25: alu.multu, 26: alu.div, 27: alu.divu,
  32: alu.add, 33: alu.addu, 34: alu.sub, 35: alu.subu,
  36: alu.and, 37: alu.or, 38: alu.xor, 39: alu.nor,
  42: alu.slt, 43: alu.sltu,
  48: trapIf("geS"), 49: trapIf("geU"), 50: trapIf("ltS"), 51: trapIf("ltU"),
  52: trapIf("eq"), 54: trapIf("ne"),
});

// biome-ignore format: a table
const regimm = byField(16, 5, {
  0: branch(flow.negative), 1: branch(flow.notNegative),
  2: branch(flow.negative, likely), 3: branch(flow.notNegative, likely),
  8: trapIfImmediate("geS"), 9: trapIfImmediate("geU"), 10: trapIfImmediate("ltS"),
  11: trapIfImmediate("ltU"), 12: trapIfImmediate("eq"), 14: trapIfImmediate("ne"),
  16: branch(flow.negative, link), 17: branch(flow.notNegative, link),
  18: branch(flow.negative, linkLikely), 19: branch(flow.notNegative, linkLikely),
  31: nothing,
});

// biome-ignore format: a table
const special2 = byField(0, 6, {
  0: alu.madd, 1: alu.maddu, 2: alu.mul, 4: alu.msub, 5: alu.msubu, 32: alu.clz, 33: alu.clo,
});

// biome-ignore format: a table
const special3 = byField(0, 6, {
  0: alu.ext, 4: alu.ins, 32: byField(6, 5, { 2: alu.wsbh, 16: alu.seb, 24: alu.seh }), 59: rdhwr,
});

// biome-ignore format: a table
export const anyInstruction: Operation = byField(26, 6, {
  0: special, 1: regimm, 2: flow.j, 3: flow.jal,
  4: branch(flow.equal), 5: branch(flow.notEqual), 6: branch(flow.notPositive), 7: branch(flow.positive),
  8: alu.addi, 9: alu.addiu, 10: alu.slti, 11: alu.sltiu,
  12: alu.andi, 13: alu.ori, 14: alu.xori, 15: alu.lui,
  16: unusableCoprocessor, 17: cop1, 18: unusableCoprocessor, 19: cop1x,
  20: branch(flow.equal, likely), 21: branch(flow.notEqual, likely),
  22: branch(flow.notPositive, likely), 23: branch(flow.positive, likely),
  28: special2, 31: special3,
  32: memory.lb, 33: memory.lh, 34: memory.lwl, 35: memory.lw,
  36: memory.lbu, 37: memory.lhu, 38: memory.lwr,
  40: memory.sb, 41: memory.sh, 42: memory.swl, 43: memory.sw, 46: memory.swr, 47: unusableCoprocessor,
  48: memory.ll, 49: lwc1, 50: unusableCoprocessor, 51: nothing, 53: ldc1, 54: unusableCoprocessor,
  56: memory.sc, 57: swc1, 58: unusableCoprocessor, 61: sdc1, 62: unusableCoprocessor,
});
