import { existsSync } from "node:fs";
import type { CpuOptions } from "../cpu/cpu.js";
import type { GdbServer } from "../gdb/node/server.js";
import { userCacheHome } from "../linux/node/cache-folder.js";
import { parseGrant, resolveGrants } from "../linux/node/grants.js";
import { describeHostError } from "../linux/node/host-errors.js";
import { HostPaths } from "../linux/node/host-paths.js";
import { asRunError, launchOnHost } from "../linux/node/launch.js";
import { OutputFile } from "../linux/node/output-file.js";
import type { LoadedRun } from "../linux/run/guest.js";
import { RunError, STATUS } from "../linux/run/result.js";
import type { Grant, NodeRunOptions } from "../linux/types.js";
import { printable } from "../text/printable.js";
import { say, writeLine } from "./say.js";
import { readShipped } from "./shipped-files.js";
import { RunnerSignals } from "./signals.js";
import { writeCore } from "./write-core.js";

/** The options as typed. */
export interface RunFlags {
  readonly kernel?: string;
  readonly kernelBits?: string;
  readonly override?: string[];
  readonly sysroot?: string;
  readonly dir?: string[];
  readonly roDir?: string[];
  readonly env?: string[];
  readonly inheritEnv?: boolean;
  readonly unsetEnv?: string[];
  readonly argv0?: string;
  readonly trace?: boolean;
  readonly strace?: boolean;
  readonly seed?: string;
  readonly date?: string;
  readonly timeout?: string;
  readonly maxMemory?: string;
  readonly maxThreads?: string;
  readonly maxProcesses?: string;
  readonly core?: string;
  readonly gdb?: string;
  readonly cache?: boolean;
}

export async function runCommand(program: string, args: string[], flags: RunFlags): Promise<void> {
  try {
    const aborter = new AbortController();
    const options = { ...optionsFrom(flags), args, inheritStreams: true, signal: aborter.signal };
    const gdb = flags.gdb === undefined ? undefined : await listenForGdb(flags.gdb);
    const guest = launchOnHost(program, options, {
      ownFolder: __dirname,
      readShipped: (name) => readShipped(`${__dirname}/${name}`),
      cpu: cpuOptions(),
      onLoad: gdb && ((run) => awaitGdb(gdb, run)),
    });
    const signals = new RunnerSignals(guest, () => aborter.abort());
    const result = await guest.result;
    await gdb?.finish(result);
    await signals.dieIfSignalled();
    const { status, message, hint, outcome } = result;
    if (message) say(outcome === "timeout" ? `${message}; raise --timeout to allow more` : message);
    if (hint) say(hint);
    process.exit(status);
  } catch (error) {
    say(error instanceof RunError ? error.message : printable(`internal error: ${error}`));
    process.exit(error instanceof RunError ? error.status : STATUS.failure);
  }
}

async function listenForGdb(port: string): Promise<GdbServer> {
  if (!/^\d+$/.test(port) || Number(port) > 0xffff) refuse("-g", port, "a port from 0 to 65535");
  const { GdbServer } = await import("../gdb/node/server.js");
  return GdbServer.listen(Number(port)).catch(({ code }: NodeJS.ErrnoException) => {
    throw new RunError(STATUS.failure, `cannot listen for gdb on port ${port} (${code}); -g 0 picks a free one`);
  });
}

function awaitGdb(gdb: GdbServer, run: LoadedRun): void {
  say(`waiting for gdb: target remote ${gdb.address}`);
  gdb.attach(run);
  // A program that gdb has stopped could never act on these.
  for (const signal of ["SIGINT", "SIGQUIT", "SIGTERM", "SIGHUP"])
    process.on(signal, () => gdb.holdsProgram && gdb.release());
}

function optionsFrom(flags: RunFlags): NodeRunOptions {
  const { dir = [], roDir = [], override = [] } = flags;
  const print = ({ text }: { text: string }): void => writeLine(text);
  if (flags.kernelBits !== undefined && !["32", "64"].includes(flags.kernelBits))
    refuse("--kernel-bits", flags.kernelBits, "32 or 64");
  const directories = [...dir.map((text) => parseGrant(text, false)), ...roDir.map((text) => parseGrant(text, true))];
  const core = flags.core === undefined ? undefined : outputFile("--core", flags.core, directories);
  return {
    kernel: flags.kernel,
    kernelBits: parseNumber("--kernel-bits", flags.kernelBits) as 32 | 64 | undefined,
    overrides: Object.fromEntries(override.map(parseOverride)),
    sysroot: flags.sysroot ?? qemuSysroot(),
    directories,
    env: environmentFrom(flags),
    argv0: flags.argv0,
    seed: parseNumber("--seed", flags.seed),
    date: parseDate(flags.date),
    timeout: parseNumber("--timeout", flags.timeout),
    maxMemory: parseSize(flags.maxMemory),
    maxThreads: parseNumber("--max-threads", flags.maxThreads),
    maxProcesses: parseNumber("--max-processes", flags.maxProcesses),
    cacheDirectory: userCacheHome(process.env),
    cache: flags.cache,
    onThreadArea: flags.trace ? print : undefined,
    onSyscall: flags.strace ? print : undefined,
    onCrash: core && ((crash) => writeCore(core, crash)),
  };
}

/** For any option that names a file to write. It is refused now if need be, as a run may be long or hard to repeat. */
function outputFile(flag: string, path: string, directories: readonly Grant[]): OutputFile {
  const paths = new HostPaths(asRunError(() => resolveGrants(directories, "/", __dirname)));
  try {
    return new OutputFile(path, paths);
  } catch (error) {
    const problem = `${flag} takes a file that can be written, not "${path}": ${describeHostError(error)}`;
    throw new RunError(STATUS.failure, printable(problem));
  }
}

function cpuOptions(): CpuOptions {
  const tier = process.env.THREADAREA_TIER || undefined;
  // Its name in earlier releases.
  if (tier === "careful") return { tier: "slow-path" };
  if (tier === undefined || tier === "slow-path" || tier === "interpret" || tier === "compile") return { tier };
  return refuse("THREADAREA_TIER", tier, "slow-path, interpret or compile");
}

function refuse(flag: string, text: string, expected: string): never {
  throw new RunError(STATUS.failure, printable(`${flag} takes ${expected}, not "${text}"`));
}

function parseNumber(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : refuse(flag, text, "a number");
}

/** A time of day needs its zone, since the host's own would make the same command mean different things. */
function parseDate(text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  if (text === "now") return new Date();
  const [, day] = /^(\d{4}-\d\d-\d\d)(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.exec(text) ?? [];
  // JavaScript takes 30 February for a day in March.
  const isValid = day && !Number.isNaN(Date.parse(text)) && new Date(day).toISOString().startsWith(day);
  return isValid ? new Date(text) : refuse("--date", text, "a time such as 2024-05-01T12:00:00Z, a day, or now");
}

function parseSize(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [, amount, unit] =
    /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? refuse("--max-memory", text, "a size such as 256M or 2G");
  return Math.floor(Number(amount) * 1024 ** (unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0));
}

/** As under qemu-user, a prefix that does not exist is no error. */
function qemuSysroot(): string | undefined {
  const prefix = process.env.QEMU_LD_PREFIX;
  return prefix && existsSync(prefix) ? prefix : undefined;
}

function environmentFrom({ env = [], unsetEnv = [], inheritEnv }: RunFlags): Record<string, string> {
  const own = new Map(Object.entries(process.env as Record<string, string>));
  const variables = new Map(inheritEnv ? own : []);
  for (const text of env) {
    const [, name, given] = /^([^=]+)(?:=(.*))?$/s.exec(text) ?? refuse("-E", text, "NAME=VALUE or NAME");
    const value = given ?? own.get(name);
    if (value !== undefined) variables.set(name, value);
  }
  for (const names of unsetEnv) {
    if (!/^[^=]+$/.test(names)) refuse("-U", names, "a variable's name");
    for (const name of names.split(",")) variables.delete(name);
  }
  return Object.fromEntries(variables);
}

function parseOverride(text: string): [string, boolean] {
  const [, name, value] = /^(\w+)=(true|false)$/.exec(text) ?? refuse("--override", text, "NAME=true or NAME=false");
  return [name, value === "true"];
}
