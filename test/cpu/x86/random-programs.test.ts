import * as x86 from "../../../src/cpu/x86/index.js";
import { compareTiers, DATA_SIZE, type InstructionSet } from "../support/random-programs.js";

// EAX to EBX, and R8 to R11, hold data. ESI and EDI are pointers, R15 is where the data starts, and EBP counts loops.

const ARITHMETIC_FLAGS = 0x8d5;

const little = (value: number, size: number) => Array.from({ length: size }, (_, at) => (value >> (8 * at)) & 0xff);

/**
 * Opcodes in hexadecimal. `/` lists values of the reg field, which otherwise names a register. Then `r` or `m` allows
 * only a register or only memory as the other operand, and `-` means there is none. `b` or `z` adds an immediate of one
 * byte or of the operand's size.
 */
// biome-ignore format: a table
const INTEGER = `00 01 01 02 03 03 08 09 0b 10 11 13 18 19 1b 20 21 23 28 29 2b 30 31 33 38 39 39 3b 84 85 85 86 87 88 89 89 8a 8b 8b
  8d:m 80/01234567:b 81/01234567:z 83/01234567:b 83/057:b 69:z 6b:b c0/0123457:b c1/0123457:b c1/457:b d0/0123457 d1/0123457
  d2/0123457 d3/0123457 c6/0:b c7/0:z f6/0:b f7/0:z f6/234567 f7/23 f7/4567 fe/01 ff/01 04:-b 05:-z 15:-z 25:-z 3c:-b 3d:-z a9:-z
  98:- 99:- 9e:- 9f:- f5:- f8:- f9:- a4:- a5:- aa:- ab:- ac:- a6:- af:- 0fa3:r 0fab:r 0fb3:r 0fbb:r 0fba/4567:b 0fa4:b 0fa5 0fac:b
  0fad 0faf 0fb0 0fb1 0fb6 0fb7 0fbe 0fbf 0fbc 0fbd 0fc0 0fc1 f3a4:- f3ab:- f3a6:- f2ae:-`.split(/\s+/);
// biome-ignore format: a table
const FLOAT = `660f6e 660f7e f30f6f f30f7f 660f6f 660fef 660ffe 660f74 660fd7:r 660f70:b f20f2a f20f2c f20f58 f20f59 f20f5e f30f5c
  660f2e 0f2f db/0:m d9/03:m d8/0146 dd/03:m db/3:m df/6:r`.split(/\s+/);

function instructionSet(is64Bit: boolean, data: number): InstructionSet {
  const rexW = is64Bit ? [0x48] : [];

  function operand(random, kind: string, reg: number) {
    if (kind.includes("-")) return [];
    if (kind.includes("r") || (!kind.includes("m") && random.below(3))) return [0xc0 | (reg << 3) | random.below(4)];
    const base = x86.ESI + random.below(2);
    const shape = random.below(16);
    if (shape === 0) return [0x80 | (reg << 3) | base, ...little(random.below(0x2000) - 0x1000, 4)];
    if (shape < 4) return [0x44 | (reg << 3), (random.below(4) << 6) | (x86.EBP << 3) | base, random.below(256)];
    return [0x40 | (reg << 3) | base, random.below(256)];
  }

  function instruction(random) {
    const condition = random.below(16).toString(16);
    const isFloat = random.below(10) === 0;
    const row = random.pick(isFloat ? FLOAT : random.below(7) ? INTEGER : [`0f4${condition}`, `0f9${condition}/0`]);
    const [, prefix, opcode, members, kind = ""] = /^(66|f[23](?=0f|a))?(\w+)(?:\/(\d+))?(?::(.+))?$/.exec(row);
    const rest = operand(random, kind, members ? Number(random.pick([...members])) : random.below(4));
    const size = isFloat ? 4 : random.pick(is64Bit ? [2, 4, 4, 8, 8] : [2, 4, 4, 4]);
    // REX.B would make another register the pointer.
    const rex = (size === 8 ? 8 : 0) | (is64Bit ? random.pick([0, 0, 1, 4, 5]) & (rest[0] >= 0xc0 ? 5 : 4) : 0);
    const immediateSize = kind.includes("b") ? 1 : kind.includes("z") ? Math.min(size, 4) : 0;
    return [
      ...Buffer.from(prefix ?? (size === 2 ? "66" : ""), "hex"),
      ...(rex ? [0x40 | rex] : []),
      ...Buffer.from(opcode, "hex"),
      ...rest,
      ...little(Number(random.integer()), immediateSize),
    ];
  }

  const relative = (opcode: number[]) => (from, to) => [...opcode, ...little(to - from - opcode.length - 4, 4)];

  return {
    frontEnd: is64Bit ? x86.x86_64 : x86.x86,
    data,
    createContext(random, stack) {
      const context = x86.createContext({}, is64Bit);
      for (const index of is64Bit ? [0, 1, 2, 3, 8, 9, 10, 11] : [0, 1, 2, 3])
        x86.setRegister64(context, index, random.integer(is64Bit ? 64 : 32));
      for (const index of [x86.ESI, x86.EDI]) x86.setRegister64(context, index, data + random.below(DATA_SIZE));
      x86.setRegister64(context, x86.R15, data);
      x86.setRegister64(context, x86.ESP, stack);
      return context;
    },
    getFlags: x86.getEflags,
    setFlags: (context, flags) => x86.setEflags(context, flags & ARITHMETIC_FLAGS),
    instruction,
    repoint(random) {
      const pointer = x86.ESI + random.below(2);
      // mov, and, add
      const offset = [0x89, 0xc0 | (random.below(4) << 3) | pointer, 0x81, 0xe0 | pointer, ...little(DATA_SIZE - 1, 4)];
      return [...offset, ...(is64Bit ? [0x4c, 0x01, 0xf8 | pointer] : [0x81, 0xc0 | pointer, ...little(data, 4)])];
    },
    branch: (random) => relative([0x0f, 0x80 + random.below(16)]),
    // call; or mov to %eax, and call *%eax
    call: (random) => (random.below(3) ? relative([0xe8]) : (_, to) => [0xb8, ...little(to, 4), 0xff, 0xd0]),
    loop(random, count) {
      // dec, which keeps the carry; or sub
      const step = random.pick([
        [...rexW, 0xff, 0xcd],
        [0x83, 0xed, 1],
      ]);
      return {
        start: [0x55, 0xbd, ...little(count, 4)], // push %ebp; mov
        end: (from, to) => [...relative([...step, 0x0f, 0x85])(from, to), 0x5d], // jnz; pop %ebp
      };
    },
    prologue: [],
    epilogue: [0xc3],
    syscall: [0xcd, 0x80],
  };
}

compareTiers("i386", instructionSet(false, 0x20000), ["divide", "protection"]);
compareTiers("x86-64", instructionSet(true, 0x20000), ["divide", "protection"]);
// These pages cannot lie in line with the code's, so compiled code checks accesses in its other way.
compareTiers("x86-64 with distant data", instructionSet(true, 0x7f00_0010_0000), []);
