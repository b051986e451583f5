import { expect, test } from "vitest";
import { setFcsr, setFloatRegister, setRegister } from "../../../src/cpu/mips/state.js";
import { Random } from "../support/random.js";
import { CODE, createMachine, DATA, SYSCALL } from "./machine.js";

const PROGRAMS = 300;
const LENGTH = 8;

/** Any word but a branch backwards, on which the tiers would run out of budget at different places. */
function randomWord(random) {
  const opcode = random.pick([0, 0, 0x11, 0x13, 0x1c, 0x1f, random.below(64), random.below(64), random.below(64)]);
  return (opcode << 26) | (random.u32() & 0x03ff_7fff & random.pick([-1, 0x03ff_003f, 0x0231_183f]));
}

function outcomes(tier) {
  const random = new Random("random code");
  const words = Array.from({ length: PROGRAMS * LENGTH }, (_, index) =>
    index % LENGTH === LENGTH - 1 ? SYSCALL : randomWord(random),
  );
  const { context, memory, run } = createMachine(tier, words);
  return Array.from({ length: PROGRAMS }, (_, number) => {
    for (let index = 0; index < 32; index++) {
      setRegister(context, index, random.pick([DATA + 4 * random.below(64), Number(random.integer()) | 0x100000]));
      setFloatRegister(context, index, random.float(64));
    }
    setFcsr(context, random.pick([0, 4, random.u32() & 0xfff]));
    context.pc = CODE + 4 * LENGTH * number;
    return { ...run(), state: context.words.join(), data: memory.bytes.slice(DATA, DATA + 0x1000).join() };
  });
}

test("random words do the same in the interpreter and compiled, and never stop the host", () => {
  const interpreted = outcomes("interpret");
  expect(outcomes("compile")).toEqual(interpreted);
  expect(interpreted.map(({ kind }) => kind)).toEqual(
    expect.arrayContaining(["illegal", "page", "float", "exception"]),
  );
});
