import { Cpu } from "../../../src/cpu/cpu.js";
import { FlatMemory } from "../../../src/cpu/memory/flat.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import { mipsFrontEnd } from "../../../src/cpu/mips/index.js";
import { createContext, getRegister, MODE_NO_USER_LOCAL, REGISTER, setRegister } from "../../../src/cpu/mips/state.js";

export const CODE = 0x10000;
export const DATA = 0x20000;
export const SYSCALL = 0x0000000c;

/** A big-endian CPU about to run `words` and then a system call. Given `emulateRdhwr`, it has no UserLocal. */
export function createMachine(tier, words, registers = {}, emulateRdhwr = undefined) {
  const memory = new FlatMemory(false);
  memory.protect(CODE, DATA - CODE, READ | WRITE | EXECUTE);
  memory.protect(DATA, 0x1000, READ | WRITE);
  for (const [index, word] of [...words, SYSCALL].entries()) memory.write32(CODE + 4 * index, word);
  const cpu = new Cpu(mipsFrontEnd(false), memory, { tier });
  if (emulateRdhwr) cpu.mode = MODE_NO_USER_LOCAL;
  const context = createContext({ emulateRdhwr: emulateRdhwr ?? (() => undefined) });
  context.pc = CODE;
  for (const [name, value] of Object.entries(registers)) setRegister(context, REGISTER[name], value);
  return {
    memory,
    context,
    get: (name) => getRegister(context, REGISTER[name]),
    run: (budget = 10_000_000) => ({ ...cpu.run(context, budget), pc: context.pc - CODE }),
  };
}
