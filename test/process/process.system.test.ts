// Every process inspected here is started here.
import {
  chmodSync,
  copyFileSync,
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { inspectProcess } from "../../src/inspect-api/node/index.js";
import { buildCrash } from "../inspect/support/programs.js";
import { expectTruth, inspectJson } from "../inspect/support/truth.js";
import { execute, threadarea } from "../support/commands.js";
import { compile } from "../support/compile.js";
import { scratchFolder } from "../support/scratch.js";
import { start, states, tracers } from "./support/live.js";

const NOBODY = 65534;
/** With no build ID, so that a library of the same layout could pass for the one that it replaced. */
const LIBRARY_FLAGS = ["-shared", "-fPIC", "-Wl,--build-id=none"];

function startCrash(build = { linkage: "static" }) {
  const { exe, root } = buildCrash({ arch: "x86_64", ...build });
  return start(exe, ["wait"], { env: root ? { LD_LIBRARY_PATH: `${root}/lib` } : {} });
}

/** The report as JSON, or the error's message. It runs a copy of the command, since the user may not see this folder. */
function inspectAs(user, pid) {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  cpSync(dirname(process.env.THREADAREA_BIN), folder, { recursive: true });
  for (const path of ["node_modules/koffi", "node_modules/@koromix"]) {
    cpSync(path, join(folder, path), { recursive: true, dereference: true });
  }
  writeFileSync(join(folder, "as-user.cjs"), `process.setgid(${user}); process.setuid(${user});`);
  const args = ["-r", "./as-user.cjs", "threadarea.cjs", "inspect", "--json", "--pid", String(pid)];
  const { stdout, stderr } = execute(process.execPath, args, { cwd: folder });
  return stdout || stderr;
}

describe.runIf(process.arch === "x64")("a live process", () => {
  test.each([
    { libc: "glibc", linkage: "static" },
    { libc: "glibc", linkage: "pie" },
    { libc: "musl", linkage: "pie" },
  ])("is read, and carries on: $libc $linkage", async (build) => {
    const { pid, output, finish } = await startCrash(build);
    const report = inspectJson("--pid", String(pid));
    expectTruth(report, output, { ...build, arch: "x86_64", source: "fs_base" });
    expect(report.threads[0].slots).toMatchObject([12, 13, 14].map((slot) => ({ slot, empty: true })));
    expect(await finish()).toBe("3 threads carried on");
  });

  test("shows a slot that is in use", async () => {
    const { pid } = await startCrash();
    expect(execute(compile("x86_64", "test/process/programs/set-slot.c"), [String(pid)]).status).toBe(0);
    expect(inspectProcess(pid).threads[0].slots[1]).toMatchObject({ slot: 13, base: "0x12345000", limit: "0xfff" });
  });

  test("is read though its program was rebuilt and has no build ID, and by the id of any thread", async () => {
    const folder = mkdtempSync(join(tmpdir(), "inspect-"));
    const { exe } = buildCrash({ arch: "x86_64", linkage: "static", flags: ["-Wl,--build-id=none"] });
    copyFileSync(exe, join(folder, "gone"));
    const { pid } = await start(join(folder, "gone"), ["wait"]);
    onTestFinished(() => rmSync(folder, { recursive: true }));
    rmSync(join(folder, "gone"));
    writeFileSync(join(folder, "gone"), readFileSync(exe, "latin1").replaceAll("counter", "renamed"), "latin1");
    const tid = Number(readdirSync(`/proc/${pid}/task`).find((name) => name !== String(pid)));
    expect(inspectProcess(tid)).toMatchObject({
      pid,
      warnings: [],
      threads: { 0: { variables: { counter: { value: 100 } } } },
    });
  });

  describe.runIf(process.getuid() === 0).each([
    { user: 0, through: "map_files" },
    { user: NOBODY, through: "its memory or descriptors" },
  ])("whose library has no file is read by user $user through $through", ({ user }) => {
    test.each(["deleted", "replaced", "memfd"])("%s", async (fate) => {
      const folder = scratchFolder();
      const [loader, library] = ["loader", "libplugin.so"].map((name) => join(folder, name));
      const build = (name) =>
        compile("x86_64", "test/inspect/programs/library.c", [...LIBRARY_FLAGS, `-DVARIABLE=${name}`]);
      chmodSync(folder, 0o755);
      copyFileSync(compile("x86_64", "test/process/programs/loader.c", []), loader);
      copyFileSync(build("plugin"), library);
      const { pid } = await start(loader, fate === "memfd" ? [library, fate] : [library], { uid: user, gid: user });
      rmSync(library);
      if (fate === "replaced") copyFileSync(build("others"), library);

      const [{ name, variables }] = JSON.parse(inspectAs(user, pid)).threads;
      expect(name).toBe("io worker");
      expect(variables.plugin).toMatchObject({
        value: 77,
        module: fate === "memfd" ? "memfd:made-up" : "libplugin.so",
      });
      // What a library does not export is named only in its file.
      expect(variables.counter?.value).toBe(user === 0 || fate === "memfd" ? -77 : undefined);
    });
  });

  test("is let go after an error", async () => {
    const { pid, finish } = await startCrash();
    expect(() => inspectProcess(pid, { variables: ["nothing"] })).toThrow("no thread-local variable is named nothing");
    expect(tracers(pid)).toEqual([0]);
    expect(await finish()).toBe("3 threads carried on");
  });

  test("stays stopped if it was stopped", async () => {
    const { child, pid, finish } = await startCrash();
    child.kill("SIGSTOP");
    await expect.poll(() => states(pid)).toEqual(["T"]);
    expect(inspectProcess(pid).threads).toHaveLength(4);
    await expect.poll(() => states(pid)).toEqual(["T"]);
    child.kill("SIGCONT");
    expect(await finish()).toBe("3 threads carried on");
  });

  test.runIf(process.getuid() === 0)("of another user gets advice", async () => {
    const { pid } = await startCrash();
    expect(inspectAs(NOBODY, pid)).toBe(
      `threadarea inspect: cannot attach to process ${pid}: it belongs to user 0; run this as that user or with sudo\n`,
    );
  });

  test("cannot be the inspector itself, or one that does not exist", () => {
    expect(() => inspectProcess(process.pid)).toThrow("a process cannot inspect itself");
    const beyondAnyPid = String(2 ** 23);
    expect(threadarea(["inspect", "--pid", beyondAnyPid])).toMatchObject({
      status: 1,
      stderr: `threadarea inspect: there is no process ${beyondAnyPid}\n`,
    });
  });
});
