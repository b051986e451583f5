// Programs that spend their time in code that runs only a few times.

import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { debianRoot } from "../test/support/debian.js";
import type { Job, Workload } from "./workloads.js";

const SOURCES = resolve("guests/bench");
const CLASSES = resolve(".cache/bench/classes");

function startUp(
  name: string,
  packages: readonly string[],
  command: (root: string) => string[],
  grant?: string,
): Workload {
  const job = (arch: string): Job => {
    const root = debianRoot(arch, packages);
    return { args: ["-L", root, ...command(root)], grant };
  };
  return { name, job };
}

function within(folder: string, start: string = ""): string {
  return join(folder, readdirSync(folder).find((name) => name.startsWith(start)) as string);
}

function javaCommand(root: string): string[] {
  if (!existsSync(CLASSES)) execFileSync("javac", ["--release", "17", "-d", CLASSES, join(SOURCES, "Threads.java")]);
  const java = join(within(join(root, "usr/lib/jvm"), "java-17"), "bin/java");
  // Java can crash under qemu-user, and would leave its logs in the working folder.
  const noLogs = ["-XX:ErrorFile=/dev/null", "-XX:-DumpReplayDataOnError"];
  return [java, "-Xmx64m", "-XX:-UsePerfData", ...noLogs, "-cp", CLASSES, "Threads"];
}

function compilerCommand(root: string): string[] {
  const cc1 = join(within(join(root, "usr/lib/gcc")), "12/cc1");
  return [cc1, "-quiet", "-nostdinc", "-O2", join(SOURCES, "compiled-by-cc1.c"), "-o", "-"];
}

export const PYTHON_START: Workload = startUp("python-start", ["python3"], (root) => [
  join(root, "usr/bin/python3"),
  "-c",
  "print(1)",
]);

export const LARGE: readonly Workload[] = [
  PYTHON_START,
  startUp("node", ["nodejs"], (root) => [join(root, "usr/bin/node"), "-e", "console.log(1)"]),
  startUp("cc1", ["cpp-12"], compilerCommand, SOURCES),
  startUp("java", ["openjdk-17-jre-headless"], javaCommand, CLASSES),
];

/** qemu-user would hand each command to the host, so there is nothing to compare this with. */
export function shellLoop(arch: string, commands: number): Job {
  const root = debianRoot(arch, ["dash", "coreutils"]);
  const script = `i=0; while [ $i -lt ${commands} ]; do /usr/bin/true; i=$((i + 1)); done; echo $i`;
  return { args: ["-L", root, join(root, "usr/bin/dash"), "-c", script] };
}
