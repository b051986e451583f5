import { tlsSegment } from "../elf/index.js";
import type { FileFinder } from "../files/finder.js";
import { AddressSpace } from "../process/modules/address-space.js";
import { readLinkerState } from "../process/modules/linker-state.js";
import { type LoadedModule, loadedModules } from "../process/modules/loaded.js";
import { signalName } from "../process/signal-names.js";
import type { Target } from "../process/target.js";
import { findThreadPointers } from "../process/threads/pointers.js";
import { discardZeroedStacks } from "../process/threads/zeroed-stacks.js";
import { GOROUTINE } from "./goroutine.js";
import { planReading } from "./plan.js";
import type { ModuleReport, Report, ThreadReport } from "./report/report.js";
import { readSpecifics } from "./specifics.js";
import { readThread } from "./thread-reader.js";
import { listVariables } from "./variables/list.js";
import { noSuchVariable, parseRequest, type Request } from "./variables/requests.js";

export interface InspectOptions {
  /** Report only these variables, or parts of them such as `ctx->peer.port`. A name that matches none is an error. */
  readonly variables?: readonly string[];
}

export function inspect(target: Target, finder: FileFinder, { variables: asked = [] }: InspectOptions): Report {
  const { abi, memory, signal } = target;
  const warnings = [...target.warnings];
  const linked = readLinkerState(target, finder);
  const modules = loadedModules(target, linked, warnings);
  warnings.push(...fileWarnings(modules));

  const all = listVariables(modules, warnings);
  const requests = asked.map((text) => parseRequest(text, all));
  const hasBlocks = modules.some(({ storage }) => storage);
  const pointers = findThreadPointers(target, hasBlocks);
  warnings.push(...discardZeroedStacks(target, pointers));
  const space = new AddressSpace(
    target,
    [...modules, ...linked.modules.filter((module) => !tlsSegment(module))],
    finder,
  );
  const plan = planReading(space, modules, all, requests, warnings);
  const structures = requests.length === 0 ? pointers.map(({ structure }) => structure) : [];
  const specifics = readSpecifics(memory, structures, linked.modules, warnings);
  const threads = target.threads.map((thread, index) =>
    readThread(space, plan, thread, pointers[index], specifics[index]),
  );

  for (const { text, variables } of requests) {
    const found = variables.length > 0 || threads.some((thread) => thread.variables[text]);
    if (!found) throw noSuchVariable(text, all, warnings);
  }
  return {
    architecture: abi.architecture,
    pid: target.pid ?? null,
    signal: signal ? signalName(abi.architecture, signal) : null,
    threads,
    modules: modules.map(describeModule),
    warnings: [...warnings, ...plan.types.warnings(), ...threadWarnings(threads), ...cutWarnings(threads, requests)],
  };
}

function fileWarnings(modules: readonly LoadedModule[]): string[] {
  const warnings = modules.flatMap(({ problem, symbolFile, isProgram, name }) => {
    if (!problem) return [];
    if (symbolFile) return [`${problem}; ${symbolFile.path} is used instead`];
    const fix = isProgram ? "give the program with --exe" : "give the folder of its system with -L";
    return [`${problem}, so the variables of ${name} have no names: ${fix}`];
  });
  const unconfirmed = modules.flatMap(({ unconfirmed, file }) => (unconfirmed && file ? [file.path] : []));
  if (unconfirmed.length) warnings.push(`matched by layout alone, for want of a build ID: ${unconfirmed.join(", ")}`);
  return warnings;
}

function threadWarnings(threads: readonly ThreadReport[]): string[] {
  const pointerless = threads.filter(
    ({ threadPointer, variables }) => threadPointer === null && !variables[GOROUTINE]?.bytes,
  ).length;
  const incomplete = threads.filter(({ variables }) =>
    Object.values(variables).some(({ address, bytes }) => address !== null && bytes === null),
  ).length;
  return [
    ...(pointerless ? [`no thread pointer was found for ${pointerless} of ${threads.length} threads`] : []),
    ...(incomplete ? [`the memory of some variables is missing in ${incomplete} of ${threads.length} threads`] : []),
  ];
}

/** A variable that was asked for by name is expected in full, so cutting it short gets a warning. */
function cutWarnings(threads: readonly ThreadReport[], requests: readonly Request[]): string[] {
  const cut = threads.flatMap(({ variables }) => Object.keys(variables).filter((key) => variables[key].cut));
  if (requests.length === 0) return [];
  return Array.from(new Set(cut), (key) => `${key} is not shown in full: a limit was reached, or memory is missing`);
}

function describeModule({ name, paths, buildId, symbolFile }: LoadedModule): ModuleReport {
  return { name, path: paths.at(-1) ?? null, buildId: buildId ?? null, symbolFile: symbolFile?.path ?? null };
}
