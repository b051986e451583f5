// Cores hold bytes of the C library, so they are made here and kept in the cache only.
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { execute } from "../../support/commands.js";
import { cachedFolder } from "./cache.js";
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
      throw new Error(`${key[0]} made no core (status ${status}): ${stderr}`);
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
