import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import { DATA_SIZE, encode, FLAG, get, REGISTER_COUNT, set, THREAD_MODE, TOYS } from "../support/toy.js";

const LENGTH = 60;
const MAX_STEPS = 60_000;
const RUNS = Number(process.env.TRANSLATOR_RUNS ?? 10);

const anyRegister = fc.nat(REGISTER_COUNT - 1);
const shaped = (weight, ops, n, a = anyRegister, b = anyRegister) => ({
  weight,
  arbitrary: fc.record({ op: fc.constantFrom(...ops), a, b, n }),
});
// Registers 0 to 3 hold data and 4 and 5 mostly pointers, so that most accesses succeed.
const [data, pointer] = [fc.nat(3), fc.integer({ min: 4, max: 5 })];
const instruction = fc.oneof(
  shaped(10, ["mix", "mix", "move", "add", "addFlag"], fc.nat(64), data),
  shaped(6, ["compare"], fc.constant(0)),
  shaped(3, ["point"], fc.constant(0), pointer),
  shaped(2, ["add"], fc.nat(64), pointer, pointer),
  shaped(8, ["load", "store"], fc.nat(40), data, pointer),
  shaped(6, ["branch"], fc.nat(LENGTH - 1)),
  shaped(3, ["jump", "switch", "call", "callComputed"], fc.nat(LENGTH - 8)),
  shaped(2, ["return"], fc.constant(0)),
  shaped(1, ["host", "syscall", "syscall", "changeMode"], fc.constant(0), data),
);
const programs = fc
  .array(instruction, { minLength: LENGTH, maxLength: LENGTH })
  .map((body) => [...body, { op: "syscall" }, { op: "jump" }]);

// The flag is left out: where the program overwrites it unread, the translator need not keep it.
const registersOf = ({ context }) => [
  context.pc,
  get(context, THREAD_MODE),
  ...Array.from({ length: REGISTER_COUNT + 1 }, (_, index) => get(context, index)),
];
const textOf = ({ kind, code, address }) => `${kind} ${code} ${address}`;

function runToTrap(machine, budget) {
  for (let spent = 0; spent < 1000 * MAX_STEPS; spent += budget) {
    const trap = machine.cpu.run(machine.context, budget);
    if (trap.kind !== "budget") return trap;
  }
  return { kind: "no trap" };
}

const TIERS = ["slow-path", "interpret", "compile", undefined];

// Only compiled code tells the toy that uses the direct TLB from the one that needs the general TLB.
const SETTINGS = [...["flat", "general"].flatMap((toy) => TIERS.map((tier) => [toy, tier])), ["direct", "compile"]];

describe.each(SETTINGS)("%s toy, tier %s", (toy, tier) => {
  const { at, CODE, DATA, evaluate, load } = TOYS[toy];
  /** Starts afresh after a fault, with a comparison's result, which that may have lost. */
  const restart = ({ context }, round) => {
    for (const pointer of [4, 5]) set(context, pointer, DATA + 0xfe0 + (round % 64));
    set(context, FLAG, round & 1);
    context.pc = at(round % LENGTH);
  };

  test("random programs trap where and as a plain evaluator does", () => {
    let traps = 0;
    const property = fc.property(programs, fc.integer({ min: 20, max: 3000 }), (program, budget) => {
      const [reference, machine] = [load(program), load(program, { tier })];
      for (let steps = 0, round = 0; steps < MAX_STEPS; round++) {
        let expected;
        while (!expected && steps++ < MAX_STEPS) expected = evaluate(reference);
        if (!expected) return;
        const actual = [textOf(runToTrap(machine, budget)), ...registersOf(machine)].join();
        if (actual !== [textOf(expected), ...registersOf(reference)].join())
          throw new Error(`${actual} at step ${steps}`);
        traps++;
        steps += 10;
        if (expected.kind !== "syscall") {
          for (const one of [reference, machine]) restart(one, round);
        }
        // Makes compiled code hand its next accesses to the interpreter.
        if (round % 5 === 0) machine.memory.protect(DATA, DATA_SIZE, 0);
        machine.memory.protect(DATA, DATA_SIZE, READ | WRITE);
        if (round % 200 === 0) {
          expect(Buffer.compare(...[machine, reference].map(({ memory }) => memory.range(DATA, DATA_SIZE, READ)))).toBe(
            0,
          );
        }
      }
    });
    fc.assert(property, { seed: 243, numRuns: RUNS, endOnFailure: true });
    expect(traps).toBeGreaterThan(1000);
  });

  test("counting exactly, each turn ends where a plain evaluator is after as many instructions", () => {
    let turns = 0;
    const property = fc.property(programs, fc.integer({ min: 1, max: 900 }), (program, longest) => {
      const [reference, machine] = [load(program), load(program, { tier, exact: true })];
      for (let round = 0; round < 100; round++, turns++) {
        const budget = 1 + ((round * 37) % longest);
        let [left, expected] = [budget, undefined];
        for (; left > 0 && !expected; left--) expected = evaluate(reference)?.kind;
        if (expected === "page") left++;
        const actual = [machine.cpu.run(machine.context, budget).kind, machine.cpu.remaining, ...registersOf(machine)];
        if (actual.join() !== [expected ?? "budget", left, ...registersOf(reference)].join())
          throw new Error(`${actual}`);
        if (!expected || expected === "syscall") continue;
        for (const one of [reference, machine]) restart(one, round);
      }
    });
    fc.assert(property, { seed: 244, numRuns: RUNS, endOnFailure: true });
    expect(turns).toBe(100 * RUNS);
  });

  test("counting exactly, slow work in a single step adds nothing to the next budget", () => {
    const count = [...new Array(40).fill({ op: "add", a: 2, b: 2, n: 33 }), { op: "jump" }];
    const [plain, charged] = [0, 1 << 20].map((extra) => {
      const machine = load(count, { tier, exact: true });
      machine.cpu.run(machine.context, 5);
      machine.cpu.step(machine.context);
      // As the step's host function would.
      machine.cpu.chargeExtra(extra);
      for (let left = 10; left > 0; left = machine.cpu.remaining) machine.cpu.run(machine.context, left);
      return registersOf(machine);
    });
    expect(charged).toEqual(plain);
  });

  test("a store into the running block takes effect at once", () => {
    const machine = load(
      [{ op: "store", a: 0, b: 1, n: 4 }, { op: "add", a: 2, b: 2, n: 33 }, { op: "syscall" }, { op: "jump" }],
      { tier },
    );
    const start = get(machine.context, 2);
    let sum = 0;
    for (let round = 0; round < 600; round++) {
      set(machine.context, 0, encode({ op: "add", a: 2, b: 2, n: 32 + round }));
      set(machine.context, 1, CODE);
      runToTrap(machine, 10_000);
      sum += round;
    }
    expect(get(machine.context, 2) - start).toBe(sum);
  });

  test("code on a page that is written often can still be rewritten", () => {
    const program = [{ op: "store", a: 0, b: 1 }, { op: "add", a: 2, b: 2, n: 33 }, { op: "syscall" }, { op: "jump" }];
    const machine = load(program, { tier });
    const start = get(machine.context, 2);
    let sum = 0;
    for (let round = 0, step = 1; round < 3000; round++) {
      const rewrites = round % 97 === 96;
      if (rewrites) step++;
      set(machine.context, 0, encode({ op: "add", a: 2, b: 2, n: 32 + step }));
      set(machine.context, 1, at(rewrites ? 1 : 8));
      runToTrap(machine, 10_000);
      sum += step;
    }
    expect(get(machine.context, 2) - start).toBe(sum);
  });

  test("a hot callee that is rewritten is translated again, also where it was inlined", () => {
    const program = [{ op: "call", n: 3 }, { op: "syscall" }, { op: "jump" }, { op: "add", n: 33 }, { op: "return" }];
    const machine = load(program, { tier });
    const start = get(machine.context, 0);
    for (let round = 0; round < 2000; round++) runToTrap(machine, 10_000);
    machine.memory.write32(at(3), encode({ op: "add", n: 42 }));
    for (let round = 0; round < 2000; round++) runToTrap(machine, 10_000);
    expect(get(machine.context, 0) - start).toBe(2000 * 11);
  });

  test("a loop without traps returns when its budget is spent", () => {
    const { cpu, context } = load([{ op: "add", n: 33 }, { op: "jump" }], { tier });
    const start = get(context, 0);
    expect(cpu.run(context, 100_000).kind).toBe("budget");
    expect(get(context, 0) - start).toBeGreaterThan(45_000);
    expect(get(context, 0) - start).toBeLessThan(55_000);
  });

  test("recursion deeper than the host's stack ends in a fault at the guest's", () => {
    const machine = load([{ op: "add", n: 33 }, { op: "call" }, { op: "return" }], { tier });
    const start = get(machine.context, 0);
    expect(runToTrap(machine, 10_000_000).kind).toBe("page");
    expect(get(machine.context, 0) - start).toBe((0x100000 - 0x4000) / 4 + 1);
  });
});

test("a 64-bit program carries on in compiled code when a page comes to need the general TLB", () => {
  const { DATA, load } = TOYS.direct;
  const program = [
    { op: "load", b: 1 },
    { op: "add", n: 33 },
    { op: "store", b: 1 },
    { op: "syscall" },
    { op: "jump" },
  ];
  const machine = load(program, { tier: "compile" });
  const { memory, context } = machine;
  const countAt = (address) => {
    set(context, 1, address);
    for (let round = 0; round < 10; round++) runToTrap(machine, 1000);
    return memory.needsGeneralTlb;
  };
  const alias = DATA - 2 ** 32;
  memory.protect(alias, DATA_SIZE, READ | WRITE);
  expect([DATA, alias, DATA].map(countAt)).toEqual([false, true, true]);
  expect([DATA, alias].map((address) => memory.read32(address))).toEqual([20, 10]);
});
