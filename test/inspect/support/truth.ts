import { expect } from "vitest";
import { threadarea } from "../../support/commands.js";

const NOT_ALLOCATED = { address: null, bytes: null, value: null, unavailable: "not allocated in this thread yet" };
const PLUGIN_USER = 3;

export function inspectJson(...args) {
  const { status, stdout, stderr } = threadarea(["inspect", "--json", ...args]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

export const fileArguments = ({ exe, root }) => ["--exe", exe, ...(root ? ["-L", root] : [])];

/** What test/inspect/programs/crash.c printed: its threads by their role, each with its own view of its variables. */
export function parseTruth(output) {
  const lines = output.split("\n").map((line) => line.split("\t"));
  const threads = [];
  for (const [, tid, id, threadPointer] of lines.filter(([kind]) => kind === "thread")) {
    const variables = lines.filter(([kind, owner, name]) => kind === "variable" && owner === tid && name !== "closed");
    threads[id] = { tid: Number(tid), threadPointer, variables: variables.map((line) => line.slice(2)) };
  }
  return threads;
}

/** Holds a report to all that the program printed, and to what its source says of the rest. */
export function expectTruth(report, output, { arch, libc = "glibc", linkage, libraryFlags, source }) {
  const truth = parseTruth(output);
  expect(truth).toHaveLength(4);
  expect(report.architecture).toBe(arch);
  expect(report.threads.map(({ tid }) => tid).sort()).toEqual(truth.map(({ tid }) => tid).sort());
  expect(report.warnings.filter((warning) => !warning.startsWith("matched by layout"))).toEqual([]);

  truth.forEach(({ tid, threadPointer, variables: told }, id) => {
    const thread = report.threads.find((candidate) => candidate.tid === tid);
    const { variables } = thread;
    expect(thread).toMatchObject({ threadPointer, source });
    for (const [name, address, bytes] of told) {
      expect(variables[name], name).toMatchObject({ address, bytes, offset: address - threadPointer });
    }
    expect([variables.counter.value, variables.negative.value]).toEqual([100 + id, -5 - id]);
    expect(variables.errno.label).toBe(["ENOSYS", "EPERM", "ENOENT", "ESRCH"][id]);
    if (linkage.startsWith("static")) return;

    expect(variables.linked).toMatchObject({ module: "liblinked.so", value: 2000 + id });
    expect(variables["liblinked.so:counter"].value).toBe(-2000 - id);
    // On AArch64 libraries use TLS descriptors, for which glibc finds a static block if it can.
    const isLazy = libc !== "musl" && !libraryFlags && arch !== "aarch64";
    const untouched = isLazy ? NOT_ALLOCATED : { value: 7 };
    expect(variables.plugin).toMatchObject(id === PLUGIN_USER ? { value: 3000 + id } : untouched);
  });
}

/** Holds a report to what test/inspect/programs/keys.c printed. */
export function expectSpecifics({ threads }, output, libc = "glibc") {
  const told = output.split("\n").map((line) => line.split("\t"));
  const expected = threads.map(({ tid }) =>
    told
      .filter(([kind, owner]) => kind === "specific" && Number(owner) === tid)
      .map(([, , key, value, destructor]) => ({ key: Number(key), value, ...(libc !== "musl" && { destructor }) })),
  );
  expect(expected.map(({ length }) => length).sort()).toEqual([0, 2, 2]);
  expect(threads.map(({ specifics = [] }) => specifics)).toMatchObject(expected);
}
