import { type Instruction, illegal, REP, REPNE } from "./instruction.js";
import { CS, DS, ES, FS, GS, SS } from "./layout.js";
import { BYTE_IF_EVEN, ESCAPED, FORMS, HANDLERS, lockableMembers, MODRM } from "./opcode-map.js";

const ESCAPE = 0x0f;

/** Decodes the instruction at `insn.next` and has its handler describe it. */
export function describeInstruction(insn: Instruction): void {
  let opcode = insn.fetchByte();
  while (!HANDLERS[opcode] && applyPrefix(insn, opcode)) opcode = insn.fetchByte();
  if (opcode === ESCAPE) opcode = ESCAPED | insn.fetchByte();
  insn.opcode = opcode & 0xff;
  insn.rmField.at = insn.next - 1;

  const form = FORMS[opcode];
  if (form & BYTE_IF_EVEN && !(opcode & 1)) insn.size = 1;
  if (form & MODRM) insn.decodeModrm();
  const misusesLock = insn.locked && (insn.isRegister || !(lockableMembers(form) & (1 << insn.reg)));
  (misusesLock ? illegal : (HANDLERS[opcode] ?? illegal))(insn);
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
  if (segment !== undefined) insn.override = segment;
  else if (byte === 0x66) insn.size = 2;
  else if (byte === 0x67) insn.addressSize = 2;
  else if (byte === 0xf0) insn.locked = true;
  else if (byte === REP || byte === REPNE) insn.repeat = byte;
  else return false;
  return true;
}
