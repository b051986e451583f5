import { Fault } from "../../../../src/cpu/base/trap.js";
import { Cpu } from "../../../../src/cpu/cpu.js";
import { createMemory } from "../../../../src/cpu/memory/create.js";
import { EXECUTE, READ, WRITE } from "../../../../src/cpu/memory/guest-memory.js";
import * as x86 from "../../../../src/cpu/x86/index.js";

export const CODE = 0x1000_0000;
/** Two writable pages. */
export const DATA = 0x1001_0000;

/** Linux's descriptors for user code, by selector: their upper words. */
const DESCRIPTORS = { 35: 0xcffb00, 43: 0xcff300, 51: 0xaffb00 };
const LAST = 0xffffffff;

/** Runs hand-assembled 64-bit code, one piece after another. */
export function longMachine(tier, owner = {}, start = CODE) {
  const memory = createMemory(x86.x86_64);
  const cpu = new Cpu(x86.x86_64, memory, { tier });
  memory.protect(start, 0x1000, READ | WRITE | EXECUTE);
  memory.protect(DATA, 0x2000, READ | WRITE);

  return (code: string) => {
    const context = x86.createContext(
      {
        loadSegment(segment, selector) {
          const isData = selector === 0x2b || (selector === 0 && segment !== x86.SS);
          if (segment === x86.CS ? isData || !DESCRIPTORS[selector] : !isData)
            throw new Fault("protection", selector & ~3);
          const rights = selector === 0 ? 0 : isData ? READ | WRITE : READ;
          x86.setSegment(context, segment, selector, 0, 0, LAST, rights, selector === 0x33 ? 64 : 32);
        },
        describeSelector: (selector) => DESCRIPTORS[selector] && { high: DESCRIPTORS[selector], limit: LAST },
        writeBase: (segment, base) => x86.setSegment(context, segment, 0, base, 0, 0, 0),
        ...owner,
      },
      true,
    );
    for (const [segment, selector] of [0, 0x33, 0x2b, 0].entries()) context.owner.loadSegment(segment, selector);
    memory.discard(DATA, 0x2000);
    memory.write(start, Buffer.from(code.replaceAll(/[\s|]/g, ""), "hex"));
    context.pc = start;
    const trap = x86.canonicalFault(context, memory, cpu.run(context, 10_000));
    const register = (index) => x86.getRegister64(context, index);
    return { ...trap, at: context.pc - start, register };
  };
}
