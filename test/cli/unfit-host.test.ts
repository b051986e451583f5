import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { execute, QUICK_ENV } from "../support/commands.js";
import { examplePath } from "../support/examples.js";
import { IS_X86_64_HOST } from "../support/like-native.js";
import { installFromSource } from "../support/run-module.js";
import { scratchFolder } from "../support/scratch.js";

const node = (...args) => execute(process.execPath, args, { env: QUICK_ENV });

describe.each([
  ["--jitless", /need WebAssembly, .* --jitless/, true],
  ["--no-enable-sse4-1", /need WebAssembly SIMD/, process.arch === "x64"],
])("under node %s, the cause is named", (flag, cause, applies) => {
  test.runIf(applies).each([
    [["run", examplePath("i386")], 125],
    [["check", "--arch", "i386"], 2],
  ])("by %j", (args, expected) => {
    const { status, stderr } = node(flag, process.env.THREADAREA_BIN, ...args);
    expect([status, stderr]).toEqual([expected, expect.stringMatching(cause)]);
  });

  test.runIf(applies)("by the library", () => {
    const folder = scratchFolder({
      "main.mjs": `
        import { run, RunError } from "threadarea/run";
        await run(process.argv[2]).catch((error) => console.log(error instanceof RunError && error.message));`,
    });
    installFromSource(folder);
    expect(node(flag, join(folder, "main.mjs"), examplePath("i386")).stdout).toMatch(cause);
  });
});

function shellUnder(limit, script) {
  const command = [process.execPath, process.env.THREADAREA_BIN, "run", "/bin/sh", "-c", script];
  const env = { ...QUICK_ENV, XDG_CACHE_HOME: scratchFolder() };
  return execute("sh", ["-c", `ulimit ${limit}; exec "$@"`, "sh", ...command], { env });
}

test.runIf(IS_X86_64_HOST)("under ulimit -v, the optimiser's thread leaves the room to the guest", () => {
  const script = "i=0; while [ $i -lt 30000 ]; do i=$((i+1)); done; /bin/true; echo $?";
  expect(shellUnder("-v 22500000", script)).toMatchObject({ status: 0, stdout: "0\n", stderr: "" });
});

describe.runIf(IS_X86_64_HOST)("the host's limit is named, and --max-memory is not:", () => {
  test.each([
    ["at the start", "-v", 4_000_000, ":"],
    ["at the start", "-d", 2_000_000, ":"],
    ["at a fork", "-v", 20_000_000, "sleep 1 | sleep 1 | sleep 1 | sleep 1"],
    ["at an exec", "-d", 6_000_000, "exec true"],
  ])("%s, under ulimit %s", (_, flag, size, script) => {
    const { stderr } = shellUnder(`${flag} ${size}`, script);
    expect(stderr).toContain(`ulimit ${flag} is ${size}`);
    expect(stderr).not.toContain("--max-memory");
  });
});
