// Remakes recordings: npm run record -- [probes | PROGRAM]... [RELEASE | MACHINE | KERNEL]...
// With no program named it records all of them, and with no kernel named it uses all that their rows ask for.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { formatRecording } from "../../src/conformance/recording.js";
import { KERNELS, type Kernel, kernelNamed, nameOf } from "./kernels.js";
import { recordProbes } from "./probes.js";
import { PROGRAMS, programName, recordingPath, recordProgram } from "./programs.js";

const namesOf = (kernel: Kernel): string[] => [kernel.release, kernel.machine, nameOf(kernel)];

const words = process.argv.slice(2);
const programNames = ["probes", ...PROGRAMS.map(programName)];
const kernelNames = KERNELS.flatMap(namesOf);

const isChosen = (names: readonly string[], among: readonly string[]): boolean =>
  words.some((word) => names.includes(word)) || !words.some((word) => among.includes(word));
const wantsProgram = (name: string): boolean => isChosen([name], programNames);
const wantsKernel = (kernel: Kernel): boolean => isChosen(namesOf(kernel), kernelNames);

function save(path: string, text: string): void {
  const isSame = existsSync(path) && readFileSync(path, "utf8") === text;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  console.log(`${isSame ? "same   " : "written"} ${path}`);
}

function confirm(path: string, text: string, kernel: string): void {
  const recorded = readFileSync(path, "utf8").split("\n");
  const lines = text.split("\n");
  if (recorded.join("\n") === text) console.log(`alike   ${path} on ${kernel}`);
  else {
    const at = lines.findIndex((line, index) => line !== recorded[index]);
    console.error(`differs ${path}:${at + 1} on ${kernel}, which printed: ${lines[at]}`);
    process.exitCode = 1;
  }
}

function refuse(reason: string): never {
  console.error(`record: ${reason}`);
  process.exit(2);
}

const known = new Set([...programNames, ...kernelNames]);
const unknown = words.find((word) => !known.has(word));
if (unknown !== undefined) refuse(`there is no program or kernel "${unknown}"; choose from ${[...known].join(", ")}`);

const probed = KERNELS.filter((kernel) => wantsProgram("probes") && wantsKernel(kernel) && kernel.probes.length > 0);
const runs = PROGRAMS.filter((program) => wantsProgram(programName(program)))
  .flatMap((program) => [...program.on, ...(program.alike ?? [])].map((kernel) => ({ program, kernel })))
  .filter(({ kernel }) => wantsKernel(kernelNamed(kernel)));
if (probed.length + runs.length === 0) refuse("none of those programs is recorded on those kernels");

if (probed.length > 0) execFileSync("guests/probes/build", { stdio: "inherit" });
for (const kernel of probed) {
  for (const [path, recording] of await recordProbes(kernel)) save(path, formatRecording(recording));
}
for (const { program, kernel } of runs) {
  const [path, text] = [recordingPath(program, kernel), await recordProgram(program, kernel)];
  if (program.on.includes(kernel)) save(path, text);
  else confirm(path, text, kernel);
}
