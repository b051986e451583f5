import { doubtBlankStacks } from "./core/blank-stacks.js";
import { InspectError } from "./error.js";
import { GOROUTINE, isGoWithoutTls } from "./goroutine.js";
import { readSpecifics } from "./libc/specifics.js";
import type { FileFinder } from "./modules/files.js";
import { type LoadedModule, loadedModules } from "./modules/loaded.js";
import { answersTo, listVariables, type Variable } from "./names/variables.js";
import type { ModuleReport, Report, ThreadReport } from "./report.js";
import { signalName } from "./signal-names.js";
import type { Target } from "./target.js";
import { findThreadPointers } from "./thread-pointers.js";
import { type Plan, readThread } from "./thread-reader.js";
import { errnoType, findTypes } from "./values/variable-types.js";

/** A report holds at most this many variables and blocks over all threads, and about this many of their bytes. */
const MAX_ENTRIES = 1_000_000;
const MAX_BYTES = 16 * 2 ** 20;
const MIN_BYTES_EACH = 16;

export interface InspectOptions {
  /** Report only these variables. A name that matches none is an error. */
  readonly variables?: readonly string[];
}

export function inspect(target: Target, finder: FileFinder, { variables: requests = [] }: InspectOptions): Report {
  const { abi, memory, signal } = target;
  const warnings = [...target.warnings];
  const modules = loadedModules(target, finder, warnings);
  warnings.push(...fileWarnings(modules));

  const all = listVariables(modules, warnings);
  const plan = planReading(target, modules, all, requests, warnings);
  const hasBlocks = modules.some(({ storage }) => storage);
  const pointers = findThreadPointers(target, hasBlocks);
  warnings.push(...doubtBlankStacks(target, pointers));
  const structures = requests.length === 0 ? pointers.map(({ structure }) => structure) : [];
  const specifics = readSpecifics(memory, structures, modules, warnings);
  const threads = target.threads.map((thread, index) => ({
    ...readThread(memory, plan, thread, pointers[index]),
    ...(specifics[index]?.length && { specifics: specifics[index] }),
  }));

  for (const request of requests) {
    const found =
      all.some((variable) => answersTo(variable, request)) || threads.some(({ variables }) => variables[request]);
    if (!found) throw noSuchVariable(request, all, warnings);
  }
  return {
    architecture: abi.architecture,
    pid: target.pid ?? null,
    signal: signal ? signalName(abi.architecture, signal) : null,
    threads,
    modules: modules.map(describeModule),
    warnings: [...warnings, ...threadWarnings(threads)],
  };
}

function planReading(
  { abi, memory, threads }: Target,
  modules: readonly LoadedModule[],
  all: readonly Variable[],
  requests: readonly string[],
  warnings: string[],
): Plan {
  const everything = requests.length === 0;
  const variables = all.filter((variable) => everything || requests.some((request) => answersTo(variable, request)));
  const entries = threads.length * (variables.length + modules.length);
  if (entries > MAX_ENTRIES) {
    throw new InspectError(
      `${entries} variables and blocks are more than the limit of ${MAX_ENTRIES}: choose with --var`,
    );
  }
  const wholeBytes = threads.length * variables.reduce((sum, { size }) => sum + size, 0);
  const maxBytes = wholeBytes <= MAX_BYTES ? MAX_BYTES : Math.max(MIN_BYTES_EACH, Math.floor(MAX_BYTES / entries));
  if (wholeBytes > MAX_BYTES) warnings.push(`variables are cut to ${maxBytes} bytes each: choose fewer with --var`);

  const errno = errnoType(abi.architecture);
  const lacksErrno = (everything || requests.includes("errno")) && !all.some(({ key }) => key === "errno");
  const wantsGoroutine = (everything || requests.includes(GOROUTINE)) && isGoWithoutTls(memory, modules[0]);
  const named = new Set(all.map(({ module }) => module));
  return {
    modules,
    unnamed: new Set(modules.filter((module) => everything && !named.has(module))),
    variables,
    types: findTypes(variables, errno, warnings),
    muslErrno: lacksErrno ? { module: "musl", type: errno } : undefined,
    goProgram: wantsGoroutine ? modules[0].name : undefined,
    maxBytes,
  };
}

function fileWarnings(modules: readonly LoadedModule[]): string[] {
  const warnings = modules.flatMap(({ problem, symbolFile, isProgram, name }) => {
    if (!problem) return [];
    if (symbolFile) return [`${problem}; ${symbolFile.path} is used instead`];
    const mend = isProgram ? "give the program with --exe" : "give the folder of its system with -L";
    return [`${problem}, so the variables of ${name} have no names: ${mend}`];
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

/** Says what might have been meant, or else what might be hiding it. */
function noSuchVariable(request: string, all: readonly Variable[], warnings: readonly string[]): InspectError {
  const wanted = request.toLowerCase();
  const similar = all.map(({ key }) => key).filter((key) => key.toLowerCase().includes(wanted) || wanted.includes(key));
  const hidden = warnings.find((warning) => warning.includes("no names"));
  const hint = similar.length ? `did you mean ${similar.slice(0, 5).join(", ")}?` : "leave out --var to list them all";
  return new InspectError(`no thread-local variable is named ${request}; ${hidden ?? hint}`);
}

function describeModule({ name, paths, buildId, symbolFile }: LoadedModule): ModuleReport {
  return { name, path: paths.at(-1) ?? null, buildId: buildId ?? null, symbolFile: symbolFile?.path ?? null };
}
