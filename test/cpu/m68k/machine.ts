import { PAGE_SIZE } from "../../../src/cpu/base/layout.js";
import { Cpu } from "../../../src/cpu/cpu.js";
import { m68k } from "../../../src/cpu/m68k/index.js";
import { createContext, D0, getCcr, setCcr } from "../../../src/cpu/m68k/state.js";
import { FlatMemory } from "../../../src/cpu/memory/flat.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";

export const TIERS = ["slow-path", "interpret", "compile"] as const;

export const CODE = 0x10000;
/** One page, with nothing mapped on either side. */
export const DATA = 0x20000;
export const DATA_END = DATA + PAGE_SIZE;

const NAMES = "d0 d1 d2 d3 d4 d5 d6 d7 a0 a1 a2 a3 a4 a5 a6 sp".split(" ");
const SYSTEM_CALL = "4e40";

const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(" ", ""), "hex");

/** Hand-assembled words, followed by a system call, with the given registers and first bytes of DATA. */
export function machine(tier, code: string, { ccr = 0, data = "", ...registers } = {}) {
  const memory = new FlatMemory(false);
  memory.protect(CODE, PAGE_SIZE, READ | WRITE | EXECUTE);
  memory.protect(DATA, PAGE_SIZE, READ | WRITE);
  memory.write(CODE, bytesOf(code + SYSTEM_CALL));
  memory.write(DATA, bytesOf(data));

  const context = createContext(undefined);
  context.pc = CODE;
  setCcr(context, ccr);
  for (const [name, value] of Object.entries(registers)) context.words[D0 + NAMES.indexOf(name)] = value;

  const cpu = new Cpu(m68k, memory, { tier });
  const run = () => {
    const { kind, code, address } = cpu.run(context, 10_000);
    return {
      kind,
      code,
      address,
      pc: context.pc,
      ccr: getCcr(context),
      data: Buffer.from(memory.range(DATA, bytesOf(data).length, READ)).toString("hex"),
      ...Object.fromEntries(NAMES.map((name, number) => [name, context.words[D0 + number] >>> 0])),
    };
  };
  return { memory, context, run };
}
