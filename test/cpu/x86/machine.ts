import { Fault } from "../../../src/cpu/base/trap.js";
import { Cpu } from "../../../src/cpu/cpu.js";
import { FlatMemory } from "../../../src/cpu/memory/flat.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import { x86 } from "../../../src/cpu/x86/index.js";
import * as state from "../../../src/cpu/x86/state.js";

export const TIERS = ["slow-path", "interpret", "compile"] as const;

export const CODE = 0x10000;
/** Two writable pages, with nothing mapped on either side. */
export const DATA = 0x20000;
export const DATA_END = DATA + 0x2000;

const HLT = 0xf4;
const NAMES = ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"];
const FLAT = { base: 0, first: 0, last: 0xffffffff, rights: READ | WRITE };

/** Runs hand-assembled code, followed by a system call. `segments` gives what each selector loads, flat by default. */
export function machine(tier, code: string, registers = {}, segments = {}) {
  const memory = new FlatMemory(true);
  memory.protect(CODE, 0x1000, READ | WRITE | EXECUTE);
  memory.protect(DATA, DATA_END - DATA, READ | WRITE);
  memory.write(CODE, Buffer.alloc(0x1000, HLT));
  memory.write(CODE, Buffer.from(`${code} cd80`.replaceAll(/[\s|]/g, ""), "hex"));

  const context = state.createContext({
    loadSegment(segment, selector) {
      if (!segments[selector]) throw new Fault("protection", selector & ~3);
      const { base, first, last, rights, bits } = { ...FLAT, ...segments[selector] };
      state.setSegment(context, segment, selector, base, first, last, rights, bits);
    },
    describeSelector: (selector) => segments[selector]?.description,
  });
  context.pc = CODE;
  for (const [name, value] of Object.entries({ esp: DATA + 0x1000, ...registers })) {
    state.setRegister(context, NAMES.indexOf(name), value);
  }

  const cpu = new Cpu(x86, memory, { tier });
  /** The trap, the offset of the program counter in the code, and the registers. */
  const run = (budget = 100_000) => {
    cpu.mode |= state.requiredMode(context);
    const { kind, code, address } = cpu.run(context, budget);
    const values = Object.fromEntries(NAMES.map((name, index) => [name, state.getRegister(context, index)]));
    return { kind, code, address, at: context.pc - CODE, eflags: state.getEflags(context), ...values };
  };
  return { memory, context, cpu, run };
}
