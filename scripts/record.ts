// Remakes every recording that can be remade. With names of machines, only the probes' recordings on those.

import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { formatRecording } from "../src/conformance/recording.js";
import { BOOTS, record } from "./real-kernels.js";

const OTHER_RECORDERS = readdirSync("guests")
  .map((folder) => `guests/${folder}/record`)
  .filter(existsSync);

const chosen = process.argv.slice(2);
const machines = [...new Set(BOOTS.map(({ machine }) => machine))];
const unknown = chosen.find((machine) => !machines.includes(machine));
if (unknown !== undefined) {
  console.error(`record: there is no machine "${unknown}"; choose from ${machines.join(", ")}`);
  process.exit(2);
}

for (const boot of BOOTS.filter(({ machine }) => chosen.length === 0 || chosen.includes(machine))) {
  for (const [path, recording] of await record(boot)) {
    writeFileSync(path, formatRecording(recording));
    console.log(`${path}: ${recording.results.size} cases on ${recording.source}`);
  }
}

for (const recorder of chosen.length === 0 ? OTHER_RECORDERS : []) {
  console.log(recorder);
  execFileSync(recorder, { stdio: "inherit" });
}
