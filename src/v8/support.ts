import fs from "node:fs";

/** Misusing an internal ends the process, so they are used only where they were tested: on Node 20, 22 and 24. */
const TESTED_VERSIONS = /^(11\.3|12\.4|13\.6)\.\d+\.\d+-node\./;

/** Why V8's internals must be left alone, if they must. */
export function reasonToAbstain(): string | undefined {
  const { v8, bun } = process.versions;
  if (process.env.THREADAREA_V8 === "off") return "THREADAREA_V8 is off";
  // Bun gives the version of the V8 that it imitates.
  if (bun) return "this engine is not V8";
  return TESTED_VERSIONS.test(v8) ? undefined : `V8 ${v8} has not been tested`;
}

/** Says whether a part is working, if THREADAREA_V8=report asks. */
export function report(part: string, outcome: string): void {
  if (process.env.THREADAREA_V8 === "report") fs.writeSync(2, `threadarea: V8 ${part}: ${outcome}\n`);
}

let buildName: string | undefined;

/** V8 checks only its own version, and can crash on code that was saved by another build of Node with the same one. */
export function nameOfBuild(): string {
  const { version, platform, arch, execPath } = process;
  buildName ??= [version, platform, arch, sizeOf(execPath)].join("-");
  return buildName;
}

function sizeOf(path: string): number {
  try {
    return fs.statSync(path).size;
  } catch {
    return 0;
  }
}
