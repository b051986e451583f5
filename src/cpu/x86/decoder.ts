import { REG, REX_MARK } from "./fields.js";
import { type Instruction, illegal, REP, REPNE } from "./instruction.js";
import { CS, DS, ES, FS, GS, SS } from "./layout.js";
import {
  ATTRIBUTES,
  BYTE_IF_EVEN,
  BYTE_IMMEDIATE,
  ESCAPED,
  HANDLERS,
  IMMEDIATE,
  IMMEDIATE_IF_TEST,
  lockableMembers,
  MODRM,
  THIRD_BYTE,
} from "./opcode-map.js";

const ESCAPE = 0x0f;

/** Decodes the instruction at `insn.next` and has its handler describe it. */
export function describeInstruction(insn: Instruction): void {
  let opcode = fetchPrefixesAndOpcode(insn);
  insn.chooseSizes();
  if (opcode === ESCAPE) opcode = ESCAPED | insn.fetchByte();
  const attributes = ATTRIBUTES[opcode];
  insn.opcode = attributes & THIRD_BYTE ? insn.fetchByte() : opcode & 0xff;
  insn.rmField.at = insn.next - 1;

  if (attributes & BYTE_IF_EVEN && !(opcode & 1)) insn.size = 1;
  if (attributes & MODRM) insn.decodeModrm(insn.isLong ? immediateLength(insn, attributes) : 0);
  const misusesLock =
    insn.locked && (!(attributes & MODRM) || insn.isRegister || !(lockableMembers(attributes) & (1 << insn.reg)));
  (misusesLock ? illegal : (HANDLERS[opcode] ?? illegal))(insn);
}

/** A REX prefix counts only if it is the last. */
function fetchPrefixesAndOpcode(insn: Instruction): number {
  for (;;) {
    if (insn.isLong) insn.fetchRex();
    const byte = insn.fetchByte();
    if (insn.isLong && byte >> 4 === REX_MARK) insn.next--;
    else if (HANDLERS[byte] || !applyPrefix(insn, byte)) return byte;
    insn.rexAt = undefined;
  }
}

/** The length of the immediate operand. Call it when the ModRM byte comes next. */
function immediateLength({ b, next, size }: Instruction, attributes: number): number {
  if (attributes & BYTE_IMMEDIATE) return 1;
  return attributes & IMMEDIATE || (attributes & IMMEDIATE_IF_TEST && b.code.bits(next, REG) < 2)
    ? Math.min(size, 4)
    : 0;
}

const SEGMENT_PREFIXES: Record<number, number | undefined> = {
  38: ES,
  46: CS,
  54: SS,
  62: DS,
  100: FS,
  101: GS,
};

/** Returns false if the byte is no prefix. */
function applyPrefix(insn: Instruction, byte: number): boolean {
  if (byte === ESCAPE) return false;
  const segment = SEGMENT_PREFIXES[byte];
  if (segment !== undefined) {
    if (segment >= FS || !insn.isLong) insn.override = segment;
  } else if (byte === 0x66) insn.hasSizePrefix = true;
  else if (byte === 0x67) insn.hasAddressPrefix = true;
  else if (byte === 0xf0) insn.locked = true;
  else if (byte === REP || byte === REPNE) insn.repeat = byte;
  else return false;
  return true;
}
