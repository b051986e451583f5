// Replays the random walks that test/area/programs/walk.c took on real kernels.
import { expect, test } from "vitest";
import { Register } from "../../src/area/index.js";
import { BUFFER, desc, Guest, lines } from "./guest.js";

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

// Debian's cloud kernel, which the x86_64 machine boots, is built without 16-bit segments.
const MACHINES = {
  i386: { bits: 32, overrides: {} },
  x86_64: { bits: 64, overrides: { ldtAllows16Bit: false } },
  "x86_64-nofsgsbase": { bits: 64, overrides: { ldtAllows16Bit: false, fsgsbase: false } },
};

/** The first line on which the library and the recording differ, if any. */
function firstDifference(machine, changes = {}) {
  const { bits, overrides } = MACHINES[machine];
  const guest = Guest.start({ release: "6.1", bits, overrides: { ...overrides, ...changes } });
  for (const [index, recorded] of lines(`test/area/programs/recordings/walk.6.1-${machine}.txt`).entries()) {
    const [input] = recorded.split(" =");
    const [name, ...args] = input.split(" ");
    const results = STEPS[name](guest, ...args.map((arg) => Number.parseInt(arg, 16)));
    if (name !== "load" && name !== "query") guest.thread.returnToUser();
    const registers = [ES, FS, GS].flatMap((r) => [guest.selector(r), guest.selector(r) > 3 ? guest.base(r) : 0]);
    const replayed = `${input} =${hex(results)} |${hex(registers)}`;
    if (replayed !== recorded) return { line: index + 1, recorded, replayed };
  }
}

test.each(Object.keys(MACHINES))("Linux 6.1, %s", (machine) => {
  expect(firstDifference(machine)).toBeUndefined();
});

test.each([
  ["i386", { reloadsFsOnReturn: false }],
  ["i386", { reloadsGsOnReturn: true }],
  ["i386", { refreshesRegisters: false }],
  ["i386", { sigreturnForcesPrivilege: true }],
  ["i386", { presetsAccessedBit: false }],
  ["x86_64", { fsgsbase: false }],
  ["x86_64", { ldtWriteRefreshesDsEs: false }],
  ["x86_64", { sigreturnKeepsNullSelectors: true }],
  ["x86_64", { cpuNumberSegment: false }],
  ["x86_64", { cloneRefusesEmpty: true }],
  ["x86_64", { dsEsSwitchBug: true }],
])("the walk on %s rules out %j", (machine, changes) => {
  expect(firstDifference(machine, changes)).toBeDefined();
});
