// Cores hold bytes of the C library, so they are made here and kept in the cache only.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { cachedFolder } from "../../support/cache.js";
import { execute } from "../../support/commands.js";
import { compile } from "../../support/compile.js";
import type { Program } from "./programs.js";

const ABORTED = 134;

export interface Dump {
  core: string;
  /** What the program printed. */
  output: string;
}

type Run = (folder: string) => ReturnType<typeof execute>;

/** `run` leaves `core` in the folder it is given. */
function cachedCore(key: unknown[], run: Run, expectedStatus = ABORTED): Dump {
  const folder = cachedFolder(key, (into) => {
    const { status, stdout, stderr } = run(into);
    if (status !== expectedStatus || !existsSync(join(into, "core"))) {
      throw new Error(`${key[0]} made no core (status ${status}): ${stderr}${stdout.slice(-2000)}`);
    }
    writeFileSync(join(into, "output"), stdout);
  });
  return { core: join(folder, "core"), output: readFileSync(join(folder, "output"), "utf8") };
}

export function kernelCore(machine: string, { exe, root }: Program): Dump {
  return cachedCore(["real-linux", machine, exe, root], (folder) => {
    const options = ["--core", join(folder, "core"), ...(root ? ["--root", root] : [])];
    return execute(resolve("tools/real-linux/real-linux"), [...options, machine, exe]);
  });
}

export function qemuCore(arch: string, { exe, root }: Program, args: string[] = []): Dump {
  return cachedCore(["qemu-user", arch, exe, root, args], (folder) => {
    // The filter keeps the kernel's dump of qemu itself, which follows the guest's, to a few pages.
    const script = 'ulimit -c unlimited; echo 0 >/proc/self/coredump_filter; exec "$@"';
    const command = [`qemu-${arch}`, "-s", "256k", ...(root ? ["-L", root] : []), exe, ...args];
    const result = execute("sh", ["-c", script, "sh", ...command], { cwd: folder });
    const core = readdirSync(folder).find((name) => name.startsWith("qemu_"));
    if (core) renameSync(join(folder, core), join(folder, "core"));
    return result;
  });
}

/** Runs a command on this machine until it aborts, and has gdb write the core. */
export function gdbCore(command: string[], { root }: Partial<Program> = {}): Dump {
  const setup = ["handle SIGUSR1 nostop noprint", "set print thread-events off", "set environment MALLOC_ARENA_MAX 1"];
  if (root) setup.push(`set environment LD_LIBRARY_PATH ${root}/lib`);
  const script = [...setup, "run", "gcore core"].flatMap((line) => ["-ex", line]);
  const run: Run = (folder) => execute("gdb", ["-nx", "-batch", ...script, "--args", ...command], { cwd: folder });
  return cachedCore(["gdb", command, root], run, 0);
}

/** A program that is to be dumped by a real kernel, and if it says so by gcore too. */
type Dumpable = Program & { gcore?: boolean };

/** Boots a real kernel once, for the cores of all the programs. `gdbRoot` is a system that has gdb. */
export function kernelCores(machine: string, programs: Dumpable[], gdbRoot: string): (Dump & { gcore: string })[] {
  const driver = compile(machine, "test/inspect/programs/dump-all.c");
  const run: Run = (folder) => {
    const system = join(folder, "system");
    execFileSync("cp", ["-a", gdbRoot, system]);
    rmSync(join(system, "usr/share"), { recursive: true });
    programs.forEach(({ exe, root, gcore }, index) => {
      const home = join(system, `case${index}`);
      cpSync(exe, join(home, "crash"));
      if (root) cpSync(root, home, { recursive: true });
      if (gcore) writeFileSync(join(home, "want-gcore"), "");
    });
    const homes = programs.map((_, index) => `/case${index}`);
    const result = realLinux(["--core", join(folder, "core"), "--root", system, machine, driver, ...homes]);
    rmSync(system, { recursive: true });
    if (result.status !== 0) return result;
    const all = readFileSync(join(folder, "core"));
    for (const [, home, name, start, end] of result.stdout.matchAll(/^dumped\t\/(\w+)\t(\w+)\t(\d+)\t(\d+)$/gm)) {
      writeFileSync(join(folder, `${home}.${name}`), all.subarray(Number(start), Number(end)));
    }
    return result;
  };
  const { core, output } = cachedCore(["real-linux", machine, driver, programs, gdbRoot], run, 0);
  const outputs = output.split("case\n").slice(1);
  const path = (name: string): string => join(dirname(core), name);
  return outputs.map((output, index) => ({
    output,
    core: path(`case${index}.core`),
    gcore: path(`case${index}.gcore`),
  }));
}

/** For boots that carry a whole system, and take minutes on a busy machine. */
export function realLinux(args: string[]): ReturnType<typeof execute> {
  const env = { ...process.env, REAL_LINUX_TIMEOUT: "1500" };
  return execute(resolve("tools/real-linux/real-linux"), ["--memory", "1024", ...args], { env, timeout: 1_700_000 });
}
