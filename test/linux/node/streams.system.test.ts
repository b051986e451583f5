import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { execute } from "../../support/commands.js";
import { packagedRoot } from "../../support/packages.js";
import { scratchFolder } from "../../support/scratch.js";

/** In the host's shell commands below, `$RUN` is the runner and `$BUSYBOX` a guest. */
let env = {};
beforeAll(() => {
  const RUN = `${process.execPath} ${process.env.THREADAREA_BIN} run -L ${packagedRoot("i386")}`;
  env = { ...process.env, RUN, BUSYBOX: `${RUN} busybox`, SHELL: "/bin/bash" };
});

const shell = (command, options = {}) => execute("bash", ["-c", command], { env, ...options });

describe("standard streams", () => {
  test("input that the guest did not ask for is left to the next reader", () => {
    const readers = `($BUSYBOX true; $BUSYBOX dd bs=4 count=1 status=none; echo then; cat)`;
    const cwd = scratchFolder({ input: "one\ntwo\n" });
    for (const command of [`cat input | ${readers}`, `${readers} < input`, readers]) {
      expect(shell(command, { cwd, input: "one\ntwo\n" }).stdout).toBe("one\nthen\ntwo\n");
    }
  });

  test("a large binary stream passes whole to a reader that starts late", () => {
    const input = createHash("shake128", { outputLength: 32 << 20 }).digest();
    expect(shell("cat | $BUSYBOX cat | (sleep 1; cat)", { input }).bytes.equals(input)).toBe(true);
  });

  test("a closed pipe ends the guest quietly", () => {
    const { status, stdout, stderr } = shell("set -o pipefail; $BUSYBOX yes | head -n 1");
    expect({ status, stdout, stderr }).toEqual({ status: 141, stdout: "y\n", stderr: "" });
  });

  test("the time limit holds while the guest waits for input or for room", () => {
    // The FIFO is opened both ways, so it never ends and is never read.
    const { stdout } = shell(
      "mkfifo stuck; exec 3<>stuck; $RUN --timeout 1 busybox cat <&3; echo $?; $RUN --timeout 1 busybox yes >&3; echo $?",
      { cwd: scratchFolder() },
    );
    expect(stdout).toBe("124\n124\n");
  });

  test("a guest that fails on a path the host has is told the flag, which then works", () => {
    const cwd = scratchFolder({ "data/file": "found\n" });
    const denied = shell("$BUSYBOX cat data/file", { cwd });
    expect(denied.stderr).toContain(`--ro-dir ${cwd}/data`);
    expect(shell("$RUN --ro-dir data busybox cat data/file", { cwd }).stdout).toBe("found\n");
    expect(shell("$BUSYBOX false", { cwd }).stderr).toBe("");
  });
});

describe("on a terminal", () => {
  /** Runs a host command on a pseudo-terminal. `see` waits for output that no earlier `see` has matched. */
  function terminal(command) {
    const child = spawn("script", ["-qec", `trap : INT; stty rows 30 cols 100; ${command}`, "/dev/null"], { env });
    onTestFinished(() => void child.kill());
    let screen = "";
    child.stdout.on("data", (data) => {
      screen += data;
    });
    return {
      type: (keys) => child.stdin.write(keys),
      async see(text) {
        await vi.waitFor(() => expect(screen).toContain(text), { timeout: 60_000 });
        screen = screen.slice(screen.indexOf(text) + text.length);
      },
    };
  }

  test("a shell edits lines, and Ctrl-C and Ctrl-Z reach its jobs", async () => {
    const { type, see } = terminal("$RUN -E 'PS1=ready> ' busybox sh; echo status $?");
    for (const [keys, answer] of [
      ["busybox stty sizf\x7fe\r", "30 100\r\n"],
      ["busybox sh -c 'echo spinning$?; while :; do :; done'\r", "spinning0"],
      ["busybox sh -c 'echo reading$?; exec busybox cat'\r", "reading0"],
    ]) {
      await see("ready> ");
      type(keys);
      await see(answer);
      if (answer === "spinning0") type("\x03");
    }
    type("\x1a");
    await see("Stopped");
    await see("ready> ");
    type("kill -9 %1; wait; exit 7\r");
    await see("status 7");
  });

  test("Ctrl-C reaches a handler while echo is off, and the modes are restored", async () => {
    const guest = `'trap "exit 5" INT; busybox stty -echo; echo waiting$?; while :; do :; done'`;
    const { type, see } = terminal(
      `was=$(stty -g); $BUSYBOX sh -c ${guest}; echo status $?; [ $was = $(stty -g) ] && echo restored`,
    );
    await see("waiting0");
    type("\x03");
    await see("status 5\r\nrestored");
  });

  test("Ctrl-D ends the input", async () => {
    const { type, see } = terminal("$BUSYBOX wc -l; echo status $?");
    type("one\rtwo\r\x04");
    await see("2\r\nstatus 0");
  });
});
