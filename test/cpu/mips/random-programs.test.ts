import { createContext, mipsFrontEnd, REGISTER, setFloatRegister, setRegister } from "../../../src/cpu/mips/index.js";
import { compareTiers, DATA_SIZE } from "../support/random-programs.js";
import { DATA, SYSCALL } from "./machine.js";

// $8 to $11 hold data, $16 and $17 are pointers, and $18 counts loops.

const { sp, ra, t9 } = REGISTER;
const [POINTER, COUNTER] = [16, 18];
const [BEQ, BNE, ADDIU, ANDI, ORI, LUI, LW, SW] = [4, 5, 9, 12, 13, 15, 0x23, 0x2b];
const [JR, JALR, OR] = [8, 9, 0x25];

const words = (...values: number[]) => values.flatMap((word) => [24, 16, 8, 0].map((shift) => (word >> shift) & 0xff));
const immediate = (opcode, s, t, value) => (opcode << 26) | (s << 21) | (t << 16) | (value & 0xffff);
const special = (s, t, d, operation) => (s << 21) | (t << 16) | (d << 11) | operation;
const push = (register) => [immediate(ADDIU, sp, sp, -8), immediate(SW, sp, register, 0)];
const pop = (register) => [immediate(LW, sp, register, 0), immediate(ADDIU, sp, sp, 8)];
const anyData = (random) => 8 + random.below(4);
/** Arithmetic that cannot fault, as a delay slot needs. */
const harmless = (random) =>
  immediate(9 + random.below(6), anyData(random), anyData(random), Number(random.integer(16)));

function instruction(random) {
  const [s, t, d] = [anyData(random), anyData(random), anyData(random)];
  const offset = random.below(8) ? 4 * random.below(64) - 128 : random.below(0x2000) - 0x1000;
  const access = random.pick([
    0x20,
    0x21,
    0x22,
    LW,
    LW,
    0x24,
    0x25,
    0x26,
    0x28,
    0x29,
    0x2a,
    SW,
    SW,
    0x2e,
    0x30,
    0x31,
    0x38,
  ]);
  return random.pick([
    harmless(random),
    special(s, t, d, random.pick([4, 6, 7, 0x0a, 0x0b, 0x20, 0x21, 0x22, 0x23, 0x24, OR, 0x26, 0x27, 0x2a, 0x2b])),
    special(0, t, d, (random.below(32) << 6) | random.pick([0, 2, 3])), // shifts
    random.pick([special(s, t, 0, 0x18 + random.below(4)), special(0, 0, d, random.pick([0x10, 0x12]))]), // HI and LO
    immediate(access, POINTER + random.below(2), t, offset),
    (0x11 << 26) | special(0x10, t, s, random.below(2) ? (d << 6) | random.below(4) : 0x30 + random.below(8)), // floats
  ]);
}

compareTiers(
  "MIPS",
  {
    frontEnd: mipsFrontEnd(false),
    data: DATA,
    createContext(random, stack) {
      const context = createContext({});
      for (let index = 8; index < 12; index++) {
        setRegister(context, index, Number(random.integer()));
        setFloatRegister(context, index, random.float(64));
      }
      for (const index of [POINTER, POINTER + 1]) setRegister(context, index, DATA + 4 * random.below(DATA_SIZE / 4));
      setRegister(context, sp, stack);
      return context;
    },
    getFlags: () => 0,
    setFlags: () => {},
    instruction: (random) => words(instruction(random)),
    repoint(random) {
      const pointer = POINTER + random.below(2);
      const offset = immediate(ANDI, anyData(random), pointer, DATA_SIZE - 4);
      return words(offset, immediate(LUI, 0, t9, DATA >> 16), special(pointer, t9, pointer, OR));
    },
    branch(random) {
      const [s, t, slot] = [anyData(random), anyData(random), harmless(random)];
      // Also bltz, bgez, blez, bgtz, bnel, bc1f and bc1t.
      const [opcode, first, second] = random.pick([
        [BEQ, s, t],
        [BNE, s, t],
        [1, s, t & 1],
        [6 + (t & 1), s, 0],
        [0x15, s, t],
        [0x11, 8, t & 1],
      ]);
      return (from, to) => words(immediate(opcode, first, second, (to - from - 4) / 4), slot);
    },
    call(random) {
      const slot = harmless(random);
      if (random.below(3)) return (_, to) => words((3 << 26) | (to / 4), slot); // jal
      return (_, to) =>
        words(immediate(LUI, 0, t9, to >> 16), immediate(ORI, t9, t9, to), special(t9, 0, ra, JALR), slot);
    },
    loop: (_, count) => ({
      start: words(...push(COUNTER), immediate(ORI, 0, COUNTER, count - 1)),
      end: (from, to) =>
        words(immediate(BNE, COUNTER, 0, (to - from - 4) / 4), immediate(ADDIU, COUNTER, COUNTER, -1), ...pop(COUNTER)),
    }),
    prologue: words(...push(ra)),
    epilogue: words(...pop(ra), special(ra, 0, 0, JR), 0),
    syscall: words(SYSCALL),
  },
  [],
);
