import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { compile } from "../../support/compile.js";

/** Starts a program and waits until it prints "ready". `finish` closes its input and gives its last line. */
export async function start(command, args: string[] = [], options = {}) {
  const child = spawn(command, args, options);
  onTestFinished(() => {
    child.kill("SIGKILL");
    child.stdin.destroy();
  });
  let output = "";
  child.stdout.on("data", (data) => {
    output += data;
  });
  await expect.poll(() => output, { timeout: 60_000 }).toContain("ready\n");
  const finish = async () => {
    child.stdin.end();
    await once(child, "close");
    return output.trim().split("\n").at(-1);
  };
  return { child, pid: child.pid, output, finish };
}

export const buildRestless = () => compile("x86_64", "test/process/programs/restless.c");
export const startRestless = (...args: string[]) => start(buildRestless(), args);

/** What the threads' status files say, without repeats. */
function statuses(pid, pattern) {
  const texts = readdirSync(`/proc/${pid}/task`).map((tid) => readFileSync(`/proc/${pid}/task/${tid}/status`, "utf8"));
  return [...new Set(texts.map((text) => pattern.exec(text)[1]))];
}

export const states = (pid) => statuses(pid, /State:\t(.)/);
export const tracers = (pid) => statuses(pid, /TracerPid:\t(\d+)/).map(Number);

/** The command line of an inspector that holds the process until its own standard input ends. */
export function holder(pid): [string, string[]] {
  const text = `
    import { spawnSync } from "node:child_process";
    import { readProcess } from "./src/process/node/targets.ts";
    readProcess(${pid}, () => spawnSync("sh", ["-c", "echo ready; while read line; do :; done"], { stdio: "inherit" }));`;
  return [process.execPath, ["--import", "tsx", "--input-type=module", "-e", text]];
}
