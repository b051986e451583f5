// Replays the random walks that test/area/programs/walk.c took on real kernels.
import { expect, test } from "vitest";
import { Register } from "../../src/area/index.js";
import { recordedKernels, recording } from "../support/recordings.js";
import { BUFFER, desc, Guest, optionsOf } from "./guest.js";

const { ES, SS, FS, GS } = Register;
const fields = ({ entryNumber, base, limit, flags }) => [entryNumber, base, limit, flags];

function handleSignal({ thread }) {
  const [es, cs, ss, ds, fs, gs] = thread.segments.map((segment) => segment.selector);
  thread.enterSignalHandler();
  thread.sigreturn({ es, cs, ss, ds, fs, gs });
}

/** Each step gives its results. */
const STEPS = {
  set: (g, ...d) => [g.call("set_thread_area", [g.place(desc(...d))]), g.fetch().entryNumber],
  get: (g, entry) => [g.call("get_thread_area", [g.place(desc(entry, 1, 2, 3))]), ...fields(g.fetch())],
  "write-ldt": (g, func, ...d) => [g.writeLdt(desc(...d), func)],
  "read-ldt": (g, func, size) => {
    g.memory.poke(BUFFER, new Uint8Array(24).fill(0x11));
    return [g.call("modify_ldt", [func, BUFFER, size]), ...new Uint32Array(g.memory.peek(BUFFER, 24).buffer)];
  },
  load: (g, register, selector) => {
    const stack = g.selector(SS);
    const fault = g.load(register, selector);
    g.load(SS, stack);
    if (fault) handleSignal(g);
    return [fault?.vector ?? 0, fault?.errorCode ?? 0];
  },
  query: (g, selector) => {
    const found = g.thread.descriptor(selector);
    return found ? [found.accessRights, found.limit, Number(found.readable), Number(found.writable)] : [0, 0, 0, 0];
  },
  sleep: (g) => {
    g.thread.switchFrom(null);
    return [];
  },
  clone: (g, ...d) => {
    const child = g.fork({ tls: g.place(desc(...d)) });
    if (typeof child === "number") return [child];
    Object.assign(g, child);
    return [0];
  },
};

const hex = (values) => values.map((value) => ` ${(value >>> 0).toString(16)}`).join("");

const KERNELS = recordedKernels("test/area/programs/walk.c");

/** The first line on which the library and the recording differ, if any. */
function firstDifference(kernel, changes = {}) {
  const walk = KERNELS.find((recorded) => recorded.kernel === kernel);
  const options = optionsOf(walk);
  const guest = Guest.start({ ...options, overrides: { ...options.overrides, ...changes } });
  for (const [index, recorded] of recording(walk.source, kernel).trimEnd().split("\n").entries()) {
    const [input] = recorded.split(" =");
    const [name, ...args] = input.split(" ");
    const results = STEPS[name](guest, ...args.map((arg) => Number.parseInt(arg, 16)));
    if (name !== "load" && name !== "query") guest.thread.returnToUser();
    const registers = [ES, FS, GS].flatMap((r) => [guest.selector(r), guest.selector(r) > 3 ? guest.base(r) : 0]);
    const replayed = `${input} =${hex(results)} |${hex(registers)}`;
    if (replayed !== recorded) return { line: index + 1, recorded, replayed };
  }
}

test.each(KERNELS)("Linux $kernel", ({ kernel }) => {
  expect(firstDifference(kernel)).toBeUndefined();
});

test.each([
  ["6.1-i386", { reloadsFsOnReturn: false }],
  ["6.1-i386", { reloadsGsOnReturn: true }],
  ["6.1-i386", { refreshesRegisters: false }],
  ["6.1-i386", { sigreturnForcesPrivilege: true }],
  ["6.1-i386", { presetsAccessedBit: false }],
  ["6.1-x86_64", { fsgsbase: false }],
  ["6.1-x86_64", { ldtWriteRefreshesDsEs: false }],
  ["6.1-x86_64", { sigreturnKeepsNullSelectors: true }],
  ["6.1-x86_64", { cpuNumberSegment: false }],
  ["6.1-x86_64", { cloneRefusesEmpty: true }],
  ["6.1-x86_64", { dsEsSwitchBug: true }],
  ["5.10-x86_64", { fsgsbase: false }],
  ["7.2-x86_64", { sigreturnKeepsNullSelectors: false }],
])("the walk on %s rules out %j", (kernel, changes) => {
  expect(firstDifference(kernel, changes)).toBeDefined();
});
