// Holds layout to a real dynamic linker.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect } from "vitest";
import { layoutOfFile, layoutOfProcess } from "../../../src/inspect-api/node/index.js";
import { execute } from "../../support/commands.js";
import { scratchFolder } from "../../support/scratch.js";
import { buildLibrary, claimsOf, commandFor, install, type Platform, rootOf, runOpener } from "./platforms.js";
import { installCase, type LibrarySet, randomCases, randomSet } from "./random-sets.js";

const TUNABLE = "glibc.rtld.optional_static_tls";
/** Each costs a run of the compiler. */
const REBUILDS_TRIED = 2;

const allFit = ({ dlopen }) => dlopen.every(({ fits }) => fits);

/** Compares offsets, numbers and verdicts, and tries the fixes. It answers which kinds of outcome it met. */
export function compareFiles(platform: Platform, seed: number, count: number): Set<string> {
  const [set, folder, met] = [randomSet(platform, seed), scratchFolder(), new Set<string>()];
  const [program, sysroot] = [join(folder, "opener"), rootOf(platform)];
  let rebuilds = 0;
  randomCases(seed, count, folder, platform).forEach((drawn, index) => {
    const { dlopen, env } = drawn;
    const label = `seed ${seed}, case ${index}: ${JSON.stringify({ dlopen, env })}`;
    const run = (more = {}) => runOpener(platform, program, dlopen, { ...env, ...more });
    installCase(folder, set.files, drawn);
    const layout = layoutOfFile(program, { dlopen, env, sysroot });
    expect(claimsOf(layout), label).toEqual(run());
    for (const { cause } of layout.modules) met.add(cause ?? "dynamic");
    for (const { refusal } of layout.dlopen) met.add(refusal ? `refused: ${refusal.cause}` : "fits");

    expect(
      layout.mends.some(({ kind }) => kind === "preload"),
      label,
    ).toBe(!allFit(layout));
    tryEnvironmentFixes(layout, run, label);
    for (const fix of layout.mends) {
      if (fix.kind === "rebuild" && rebuilds++ >= REBUILDS_TRIED) continue;
      met.add(`fix: ${fix.kind}`);
      if (fix.kind !== "rebuild") continue;
      installCase(folder, { ...set.files, ...rebuilt(set, fix) }, drawn);
      expect(allFit(run()), `${label}: ${fix.description}`).toBe(true);
    }
  });
  return met;
}

function tryEnvironmentFixes({ mends, tunable, dlopen }, run, label: string): void {
  for (const { kind, variable, value, description } of mends.filter(({ kind }) => kind !== "rebuild")) {
    expect(allFit(run({ [variable]: value })), `${label}: ${description}`).toBe(true);
    for (const less of kind === "tunable" ? [tunable - 1, tunable - 64].filter((less) => less >= 0) : []) {
      const lowered = value.replace(`${TUNABLE}=${tunable}`, `${TUNABLE}=${less}`);
      expect(allFit(run({ [variable]: lowered })), `${label}: ${lowered}`).toBe(false);
    }
  }
  if (tunable === null && !allFit({ dlopen })) {
    expect(allFit(run({ GLIBC_TUNABLES: `${TUNABLE}=30000` })), `${label}: no tunable`).toBe(false);
  }
}

function rebuilt({ platform, specs }: LibrarySet, { libraries, flags }) {
  const build = (name) =>
    buildLibrary(platform.arch, name, { ...specs[name], flags: ["-DREBUILT", ...flags.split(" ")] });
  return Object.fromEntries(libraries.map((name) => [name, build(name)]));
}

/** Stops the program after it has opened, used and closed libraries, and foretells the rest of its run. */
export async function compareProcesses(platform: Platform, seed: number, count: number): Promise<void> {
  const [set, folder] = [randomSet(platform, seed), scratchFolder()];
  const [program, filler] = [
    join(folder, "opener"),
    buildLibrary(platform.arch, "filler.so", { own: ["fill", "initial-exec"] }),
  ];
  for (const [index, drawn] of randomCases(seed, count, folder, platform).entries()) {
    const { dlopen: names, env } = drawn;
    const [early, dlopen] = [names.slice(0, names.length >> 1), names.slice(names.length >> 1)];
    const uses = early.map((name) => `use:${name}:${set.specs[name].own?.[0]}`);
    // After a dlclose, glibc 2.31 can give several modules one number.
    const closes = index % 3 === 0 && platform.suite !== "bullseye";
    const past = [...early, ...uses.slice(0, 2), ...(closes ? [`close:${names[0]}`] : [])];
    const label = `seed ${seed}, case ${index}: ${JSON.stringify({ past, dlopen, env })}`;
    const run = (steps: string[]) => {
      const truth = runOpener(platform, program, [...past, ...steps], env);
      return { ...truth, dlopen: truth.dlopen.slice(early.length) };
    };
    installCase(folder, set.files, drawn);
    const [now, later] = await whileStopped(platform, [...commandFor(platform, program, env), ...past], (read) =>
      [[], dlopen].map((dlopen) => read({ dlopen, sysroot: rootOf(platform) })),
    );
    expect(claimsOf(now), label).toEqual(run([]));
    expect(claimsOf(later), label).toEqual(run(dlopen));

    const { free } = now.staticTls;
    for (const size of [free, free + 1].filter(Boolean)) {
      install(folder, { "filler.so": { file: filler, block: { size } } });
      expect(allFit(run(["filler.so"])), `${label}: ${size} bytes more`).toBe(size === free);
    }
  }
}

/** A native program is read while it waits, and an emulated one from its core. */
export async function whileStopped<T>(
  { arch }: Platform,
  [command, ...args]: string[],
  look: (read, core?) => T,
): Promise<T> {
  if (arch !== "x86_64") {
    const cwd = scratchFolder();
    const script = 'ulimit -c unlimited; echo 0 >/proc/self/coredump_filter; exec "$@"';
    execute("sh", ["-c", script, "sh", command, ...args, "abort"], { cwd });
    const core = join(
      cwd,
      readdirSync(cwd).find((name) => name.startsWith("qemu_")),
    );
    return look((options) => layoutOfFile(core, options), core);
  }
  const child = spawn(command, [...args, "wait"]);
  try {
    for await (const line of createInterface(child.stdout)) if (line === "ready") break;
    return look((options) => layoutOfProcess(child.pid, options));
  } finally {
    child.kill();
    await once(child, "exit");
  }
}
