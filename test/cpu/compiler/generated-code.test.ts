import { expect, test } from "vitest";
import { Cpu } from "../../../src/cpu/cpu.js";
import { FlatMemory } from "../../../src/cpu/memory/flat.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import * as x86 from "../../../src/cpu/x86/index.js";

const CALLER = 0x10000;
const STACK = 0x800000;
const ROUNDS = 50_000;

test.each([
  ["nearby is part of its caller's region", 0x3000, 1],
  ["far away is not, so its changes leave that region alone", 0x400000, 0],
])("code that the guest wrote %s", (_, distance, discarded) => {
  const memory = new FlatMemory(true);
  const cpu = new Cpu(x86.x86, memory);
  const context = x86.createContext(undefined);
  memory.protect(CALLER, STACK - CALLER, READ | WRITE | EXECUTE);
  // call; dec %ecx; jnz back; int3
  memory.write(CALLER, Uint8Array.of(0xe8, 0, 0, 0, 0, 0x49, 0x75, 0xf8, 0xcc));
  memory.write32(CALLER + 1, distance - 5);
  const writeCallee = (step) => memory.write(CALLER + distance, Uint8Array.of(0x83, 0xc0, step, 0xc3));
  const sum = () => {
    for (const [register, value] of [
      [x86.EAX, 0],
      [x86.ECX, ROUNDS],
      [x86.ESP, STACK],
    ])
      x86.setRegister(context, register, value);
    context.pc = CALLER;
    while (cpu.run(context, 1 << 20).kind === "budget");
    return x86.getRegister(context, x86.EAX);
  };
  const isCompiled = () => Number(cpu.compilers.get(0).blocks.isCompiled(CALLER));

  writeCallee(3);
  expect([sum(), isCompiled()]).toEqual([3 * ROUNDS, 1]);
  writeCallee(5);
  expect([1 - isCompiled(), sum()]).toEqual([discarded, 5 * ROUNDS]);
});
