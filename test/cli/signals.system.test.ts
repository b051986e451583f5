import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { constants } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { QUICK_ENV } from "../support/commands.js";
import { compile } from "../support/compile.js";
import { scratchFolder } from "../support/scratch.js";

const FORWARDED = ["SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT", "SIGUSR1", "SIGUSR2"];
const FATAL = ["SIGALRM", "SIGVTALRM", "SIGPROF", "SIGXCPU", "SIGABRT", "SIGSYS", "SIGIO", "SIGPWR", "SIGSTKFLT"];
if (process.arch === "x64") FATAL.push("SIGTRAP");

function start(flags, args = [], wrap = (line) => ["sh", "-c", line]) {
  const cwd = scratchFolder({ data: "old" });
  const program = compile("i386", "test/linux/node/programs/store-and-wait.c");
  const words = [process.execPath, process.env.THREADAREA_BIN, "run", "--dir", ".", ...flags, program, ...args];
  const [command, ...rest] = wrap(`ulimit -c 0; echo $$ > pid; exec '${words.join("' '")}'`);
  const child = spawn(command, rest, { cwd, env: QUICK_ENV });
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = once(child, "exit");
  let text = "";
  const streams = [child.stdout, child.stderr].map((stream) => stream.on("data", (data) => (text += data)));
  const printed = async (pattern) => {
    while (!pattern.test(text)) await Promise.race(streams.map((stream) => once(stream, "data")));
    return pattern.exec(text);
  };
  const endBy = async (name) => {
    process.kill(Number(readFileSync(`${cwd}/pid`, "utf8")), name);
    const [status, signal] = await ended;
    return { status, signal, data: readFileSync(`${cwd}/data`, "utf8") };
  };
  return { printed, endBy };
}

test.each(FATAL)("%s ends the runner, but saves a busy guest's shared mappings first", async (signal) => {
  const { printed, endBy } = start([]);
  await printed(/stored/);
  expect(await endBy(signal)).toEqual({ status: null, signal, data: "new" });
});

test.each(FORWARDED)("%s ends the guest, whose shared mappings are saved", async (name) => {
  const { printed, endBy } = start([]);
  await printed(/stored/);
  expect(await endBy(name)).toEqual({ status: 128 + constants.signals[name], signal: null, data: "new" });
});

test("they are saved on a terminal, for a guest that sleeps", async () => {
  const { printed, endBy } = start([], ["sleep"], (line) => ["script", "-qec", line, "/dev/null"]);
  await printed(/stored/);
  expect(await endBy("SIGALRM")).toMatchObject({ status: 142, data: "new" });
});

test("they are saved while gdb holds the guest still", async () => {
  const { printed, endBy } = start(["-g", "0"]);
  const [, port] = await printed(/127\.0\.0\.1:(\d+)\n/);
  const gdb = connect(Number(port), "127.0.0.1").on("error", () => {});
  onTestFinished(() => void gdb.destroy());
  let replies = "";
  gdb.on("data", (data) => (replies += data)).write("$c#63");
  await printed(/stored/);
  gdb.write("\x03");
  while (!replies.includes("$T")) await once(gdb, "data");
  expect(await endBy("SIGALRM")).toEqual({ status: null, signal: "SIGALRM", data: "new" });
});

test.each([
  ["SIGALRM", { signal: "SIGALRM" }],
  ["SIGQUIT", { status: 131 }],
])("%s ends a runner that waits for gdb", async (signal, ending) => {
  const { printed, endBy } = start(["-g", "0"]);
  await printed(/waiting for gdb/);
  expect(await endBy(signal)).toMatchObject(ending);
});
