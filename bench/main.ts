import { Command } from "commander";
import { PACKAGED } from "../test/support/debian.js";
import { benchProcesses, benchScaling, benchStartUp } from "./footprint.js";
import { benchInspect } from "./inspect.js";
import { LARGE } from "./large-programs.js";
import { benchLayout } from "./layout.js";
import { benchLibrary } from "./library.js";
import { benchAgainstQemu, type Group } from "./versus-qemu.js";
import { COMPILED, DEBIAN, type Workload } from "./workloads.js";

const command = new Command("npm run bench --")
  .description(
    "Times the built runner against qemu-user, and its start-up and scaling, the library, inspect and layout.",
  )
  .argument(
    "[name...]",
    "workloads, or: compiled, debian, large, processes, start-up, scaling, library, inspect, layout (default: all)",
  )
  .option("--arch <arch...>", "architectures", ["i386", "x86_64", "mipsel", "m68k"])
  .option("--rounds <count>", "runs of each, of which the median counts", Number, 3)
  .parse();
const { arch: arches, rounds } = command.opts<{ arch: string[]; rounds: number }>();
const parts = ["compiled", "debian", "large", "processes", "start-up", "scaling", "library", "inspect", "layout"];
const names = [...parts, ...[...COMPILED, ...DEBIAN, ...LARGE].map(({ name }) => name)];
const unknown = command.args.find((name) => !names.includes(name));
if (unknown) command.error(`no benchmark is called ${unknown}; choose from ${names.join(", ")}`);

const isPackaged = (arch: string): boolean => arch === "x86_64" || PACKAGED.includes(arch);
const isChosen = (name: string): boolean => command.args.length === 0 || command.args.includes(name);
const chosen = (part: string, all: readonly Workload[]): Workload[] =>
  all.filter(({ name }) => isChosen(part) || isChosen(name));

for (const arch of arches) {
  const groups: Group[] = [{ title: "compiled", workloads: chosen("compiled", COMPILED), seconds: 1.5 }];
  if (isPackaged(arch)) {
    groups.push({ title: "Debian programs", workloads: chosen("debian", DEBIAN), seconds: 3 });
    groups.push({ title: "large programs", workloads: chosen("large", LARGE) });
  }
  for (const group of groups) if (!benchAgainstQemu(arch, group, rounds)) process.exitCode = 1;
}
if (isChosen("processes")) benchProcesses(arches.filter(isPackaged), rounds);
if (isChosen("start-up")) benchStartUp(arches, rounds);
if (isChosen("scaling")) benchScaling(rounds);
if (isChosen("library")) await benchLibrary(rounds);
if (isChosen("inspect")) benchInspect(rounds);
if (isChosen("layout")) benchLayout(rounds);
