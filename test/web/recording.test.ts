import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { changesBetween } from "../../web/picture/changes.js";
import { alignSteps, counterpart, differs, openingStep } from "../../web/player/comparison.js";
import { EMPTY_RECORDING, extended, LIMITS } from "../../web/recording.js";
import { perform } from "../../web/worker/job.js";
import { Output } from "../../web/worker/output.js";
import { Recorder } from "../../web/worker/recorder.js";
import { madeUp } from "../inspect/support/made-up.js";

const given = (name, bytes) => ({ name, size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
const example = (name) => given(name, readFileSync(`examples/programs/${name}`));

async function record(files, release = "6.18", bits = 64) {
  let recording = EMPTY_RECORDING;
  const receive = (update) => {
    recording = extended(recording, update);
  };
  await perform({ files, args: [], kernel: { release, bits } }, receive, new AbortController().signal);
  return recording;
}

const partsOf = ({ lanes }) => lanes.flatMap(({ registers, slots, areas }) => [...registers, ...slots, ...areas]);

/** Follows the last link of each part, as the processor would, and gives the area at the end. */
function reach(scene, id) {
  const part = partsOf(scene).find((candidate) => candidate.id === id);
  return part.links ? reach(scene, part.links.at(-1).to) : part;
}

const valueIn = ({ blocks }, name) => blocks[0].variables.find((variable) => variable.name === name).value;

describe("the examples", () => {
  test.each(["i386", "x86_64", "mips", "m68k"])(
    "on %s each thread's register leads to its own variables",
    async (arch) => {
      const { steps, ending } = await record([example(`threads.${arch}`)]);
      expect(ending).toEqual({ kind: "success", text: "Exited with status 0" });
      const { scene } = steps[openingStep(steps, 1)];
      const names = scene.lanes.map(({ registers }) => valueIn(reach(scene, registers[0].id), "name"));
      expect(names).toEqual(['"main"', '"worker-1"', '"worker-2"', '"worker-3"']);
      const clones = steps.filter(({ title }) => title.startsWith("clone"));
      expect(clones.map((step) => step.scene.lanes.at(-1).tid)).toEqual([101, 102, 103]);
    },
  );

  test("on 3.17 an x86-64 thread's FS leads through the slot that arch_prctl borrowed", async () => {
    const { steps } = await record([example("threads.x86_64")], "3.17");
    const { scene } = steps[openingStep(steps, 1)];
    expect(scene.lanes[1].registers[0].links).toEqual([{ to: "101 slot 12", kind: "plain" }]);
    expect(valueIn(reach(scene, "101 FS"), "name")).toBe('"worker-1"');
  });

  test.each([
    ["6.18", 64, "slot 13,EINVAL,slot 14,ESRCH,slot 13,slot 13"],
    ["6.18", 32, "slot 7,EINVAL,slot 8,ESRCH,slot 7,slot 7"],
    ["3.17", 64, "slot 13,slot 14,ESRCH,ESRCH,slot 13,ESRCH"],
  ])("slots are handed out as %s does on %i bits", async (release, bits, answers) => {
    const { output } = await record([example("slots.i386")], release, bits);
    expect(output.match(/(?<=: ).*/g).join()).toBe(answers);
  });

  test.each([
    ["4.6", '"old"'],
    ["4.7", '"new"'],
  ])("on %s the picture of FS agrees with what the program reads", async (release, text) => {
    const { steps } = await record([example("stale.i386")], release);
    const { scene, detail } = steps[openingStep(steps, 2)];
    expect(detail).toBe(`after the change, FS reads ${text}`);
    expect(reach(scene, "100 FS").preview).toBe(text);
    expect(reach(scene, "100 slot 13").preview).toBe('"new"');
  });

  test.each([
    ["3.17", 64, "2222"],
    ["3.19", 64, "1111"],
    ["3.17", 32, "1111"],
  ])("on %s with %i bits, ES leads to the secret %s", async (release, bits, secret) => {
    const { steps } = await record([example("ds-es.i386")], release, bits);
    const { scene, detail } = steps[openingStep(steps, 2)];
    expect(detail).toBe(`after a switch, ES reads secret = ${secret}`);
    expect(valueIn(reach(scene, "100 ES"), "secret")).toBe(secret);
    expect(valueIn(reach(scene, "100 GS"), "secret")).toBe("1111");
  });
});

test("a step's changes are the parts that it touched", async () => {
  const { steps } = await record([example("stale.i386")]);
  const at = steps.findIndex(({ title }) => title === "load fs");
  expect([...changesBetween(steps[at - 1].scene, steps[at].scene).keys()]).toEqual(["100 FS"]);
  expect(changesBetween(steps[at - 2].scene, steps[at - 1].scene).get("100 slot 13")).toBe("empty");
});

test("two kernels' runs are lined up, and the reader keeps their place", async () => {
  const [old, fixed] = await Promise.all(
    ["4.6", "4.7"].map(async (release) => (await record([example("stale.i386")], release)).steps),
  );
  const rows = alignSteps(fixed, old);
  expect(rows.flatMap(({ index }) => index ?? [])).toEqual([...fixed.keys()]);
  expect(rows.filter(differs).map(({ step }) => step.detail)).toContain('after the change, FS reads "old"');
  expect(alignSteps(old, old).some(differs)).toBe(false);
  expect(fixed[counterpart(fixed, old, openingStep(old, 2))].detail).toBe('after the change, FS reads "new"');
  expect(counterpart(fixed, old, 1)).toBe(1);
});

test.each([
  ["text", [given("notes.txt", Buffer.from("hello"))], /^notes.txt: not an ELF/],
  ["an empty file", [given("empty", Buffer.alloc(0))], /^empty: /],
  ["half a program", [given("half", readFileSync("examples/programs/stale.i386").subarray(0, 200))], /truncated/],
  ["a core that is none", [given("core.gz", Buffer.from("hello"))], /ELF/],
  ["two cores", ["core.1", "core.2"].map((name) => given(name, Buffer.alloc(4))), /one at a time/],
  ["too much", [example("stale.i386"), { name: "huge", size: 2 ** 30, read: () => Buffer.alloc(64) }], /256 MiB/],
])("%s is refused with its cause", async (_, files, message) => {
  expect((await record(files)).ending).toEqual({ kind: "refused", text: expect.stringMatching(message) });
});

test.each([
  ["short lines", "x\n", 2 * LIMITS.outputLines],
  ["one line", "xx", LIMITS.outputCharacters],
])("a flood of %s is cut, and counted", (_, piece, kept) => {
  const output = new Output();
  for (let i = 0; i < 300; i++) output.write(Buffer.from(piece.repeat(1000)));
  expect([output.text.length, output.omittedBytes]).toEqual([kept, 600_000 - kept]);
});

test("reads cannot crowd out other events, and nothing grows without end", () => {
  const recorder = new Recorder(() => undefined);
  const { onThreadArea } = recorder.listeners();
  for (const kind of ["get_thread_area", "set_thread_area"]) {
    for (let i = 0; i < 1000; i++) onThreadArea({ kind, thread: i % 2, text: `[${i % 2}] ${kind}` });
  }
  const { steps, omitted } = recorder.takeUpdate();
  expect(steps.filter(({ title }) => title === "get_thread_area")).toHaveLength(LIMITS.routineSteps);
  expect([steps.length, omitted.steps]).toEqual([LIMITS.steps, 2000 - LIMITS.steps]);
});

test.each([
  ["aarch64", "TPIDR_EL0"],
  ["arm", "TPIDRURO"],
  ["riscv64", "tp"],
  ["mips64el", "rdhwr $29"],
])("a core of %s is drawn from its register", async (arch, register) => {
  const { core, exe } = madeUp(arch);
  const [{ scene }] = (await record([given("dump", core), given("made-up", exe)])).steps;
  const [cell] = scene.lanes[1].registers;
  expect([cell.label, valueIn(reach(scene, cell.id), "counter")]).toEqual([register, "202"]);
});
