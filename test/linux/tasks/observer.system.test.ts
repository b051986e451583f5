import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ElfFile, readSymbols, SymbolType } from "../../../src/elf/index.js";
import { signalNumber } from "../../../src/linux/abi/signals.js";
import { Debuggee } from "../../../src/linux/run/debuggee.js";
import { launch } from "../../../src/linux/run/guest.js";
import type { Observer } from "../../../src/linux/tasks/observer.js";
import type { Thread } from "../../../src/linux/tasks/thread.js";
import { compile, TEST_FLAGS } from "../../support/compile.js";

const SIGUSR1 = signalNumber("SIGUSR1");

/** A new tool, which the run loop knows nothing of. */
class Profiler implements Observer<Thread> {
  seen = { instructions: {}, events: [], faults: [] };

  threadStarted({ tid }) {
    this.seen.events.push(`start ${tid}`);
  }

  threadEnded({ tid }) {
    this.seen.events.push(`end ${tid}`);
  }

  threadSwitched({ tid }, previous) {
    this.seen.events.push(`${previous?.tid} to ${tid} after ${this.seen.instructions[previous?.tid]}`);
  }

  afterRun({ tid }, count, trap) {
    this.seen.instructions[tid] = (this.seen.instructions[tid] ?? 0) + count;
    if (trap?.kind === "page") this.seen.faults.push(trap.address);
  }
}

/** Runs with a seed. `attach` is given the process before its first instruction. */
async function profile(program, args, attach = (_process) => {}) {
  const profiler = new Profiler();
  const onLoad = ({ process }) => {
    process.kernel.observers.attach(profiler);
    attach(process);
  };
  return { ...(await runSeeded(program, args, onLoad)), ...profiler.seen };
}

async function runSeeded(program, args, onLoad = undefined) {
  const options = { args, seed: 3, date: new Date(1e12) };
  const { status, stdout } = await launch(readFileSync(program), options, { onLoad }).result;
  return { status, stdout: Buffer.from(stdout).toString() };
}

/** Attaches a debugger that passes SIGUSR1 on. At a breakpoint, it removes that and steps a few times. */
function debug(process, stops, breakpoint = undefined) {
  const debuggee = new Debuggee(process);
  let steps = 0;
  if (breakpoint) debuggee.breakpoints.insert(breakpoint);
  debuggee.onStop = ({ tid, signal, reason }) => {
    const isSignal = signal === SIGUSR1;
    stops.push(reason ?? (isSignal ? signal : "step"));
    if (reason === "breakpoint") {
      debuggee.breakpoints.remove(breakpoint);
      steps = 3;
    }
    const step = steps-- > 0;
    debuggee.resume((each) => ({ step: step && each === tid, signal: isSignal && each === tid ? signal : 0 }));
  };
  debuggee.resume(() => ({ step: false, signal: 0 }));
}

describe.each(["x86_64", "mips"])("on %s, an observer", (arch) => {
  const program = () => compile(arch, "test/gdb/programs/debugged.c", TEST_FLAGS);

  test("sees each thread's instructions and switches, and does not change the run", async () => {
    const { status, stdout, instructions, events } = await profile(program(), ["race"]);
    expect({ status, stdout }).toEqual(await runSeeded(program(), ["race"]));
    expect(Object.keys(instructions)).toEqual(["100", "101", "102"]);
    // Each thread goes 180,000 times round a loop of about a dozen instructions.
    for (const count of Object.values(instructions)) expect(Math.round(Math.log10(Number(count)))).toBe(6);
    expect(events).toEqual(expect.arrayContaining(["start 101", "start 102", "end 100", "end 101", "end 102"]));
    expect(events.filter((event) => event.startsWith("101 to 102")).length).toBeGreaterThan(1);
  });

  test("sees a fault, and counts as many instructions as another that watches each one", async () => {
    const batched = await profile(program(), ["crash"]);
    expect(batched).toMatchObject({ status: 139, faults: [8] });
    const counts = [];
    const stepper = { watchesEachInstruction: () => true, afterRun: (_thread, count) => counts.push(count) };
    expect(await profile(program(), ["crash"], ({ kernel }) => kernel.observers.attach(stepper))).toEqual(batched);
    expect(counts.filter((count) => count === 1)).toHaveLength(batched.instructions[100]);
  });

  test("sees the same beside two debuggers, each of which stops for every signal", async () => {
    const [first, second] = [[], []];
    const { value } = [...readSymbols(new ElfFile(readFileSync(program())), SymbolType.function)].find(
      ({ name }) => name === "race",
    );
    const debugged = await profile(program(), ["race"], (process) => {
      debug(process, first, value);
      debug(process, second);
    });
    expect(first).toEqual(["breakpoint", "step", "step", "step", SIGUSR1, SIGUSR1, SIGUSR1]);
    expect(second).toEqual([SIGUSR1, SIGUSR1, SIGUSR1]);
    expect(debugged).toEqual(await profile(program(), ["race"]));
  });

  test.each(["threadStarted", "threadSwitched", "afterRun", "interceptSignal", "threadEnded"])(
    "can suspend the run in %s without changing it",
    async (hook) => {
      let [suspensions, runsWhileSuspended] = [0, 0];
      const suspended = await profile(program(), ["race"], ({ kernel: { observers } }) => {
        const observer = {
          beforeRun() {
            if (observers.isSuspended) runsWhileSuspended++;
          },
          [hook]() {
            suspensions++;
            observers.suspend(observer);
            setImmediate(() => observers.resume(observer));
          },
        };
        observers.attach(observer);
      });
      expect([suspensions > 1, runsWhileSuspended]).toEqual([true, 0]);
      expect(suspended).toEqual(await profile(program(), ["race"]));
    },
  );
});

test("ptrace attaches an observer only while it steps, and works beside another", async () => {
  const program = compile("i386", "test/linux/tasks/programs/debugging.c", TEST_FLAGS);
  let [list, steps] = [undefined, 0];
  const counter = {
    afterRun(thread) {
      if (list.requestsStep(thread)) steps++;
    },
  };
  const observed = await runSeeded(program, [], ({ process }) => {
    list = process.kernel.observers;
    list.attach(counter);
  });
  expect(observed).toEqual(await runSeeded(program, []));
  expect(steps).toBeGreaterThan(0);
  list.detach(counter);
  expect(list.isEmpty).toBe(true);
});
