import { type CacheHost, CodeCache, describeUnfitEngine } from "../../cpu/index.js";
import { errnoNames } from "../../text/errno-names.js";
import { printable } from "../../text/printable.js";
import { E2BIG, EACCES, EMFILE, ENOENT, ENOMEM, ENOTDIR, Errno } from "../abi/errno.js";
import { sentBy } from "../abi/signal-info.js";
import { signalNumber } from "../abi/signals.js";
import { encodeText } from "../abi/user-memory.js";
import { type FileHost, FileSystem } from "../fs/index.js";
import { NoSuchKernel, startFirstProcess } from "../tasks/exec.js";
import type { KernelHost } from "../tasks/kernel.js";
import { Unrunnable } from "../tasks/loader/executable.js";
import type { Process } from "../tasks/process.js";
import { signalProcess } from "../tasks/send-signals.js";
import type { Guest, ProgramSource, RunOptions, RunResult, Snapshot } from "../types.js";
import { CapturedOutput } from "./captured-output.js";
import { checkOptions, limitsOf } from "./options.js";
import { describeMissingAreas, describeRefusal } from "./reports.js";
import { type Ending, RunError, STATUS } from "./result.js";
import { takeSnapshot } from "./snapshot.js";
import { Supervisor } from "./supervisor.js";

/** A run whose program has yet to execute its first instruction. */
export interface LoadedRun {
  readonly process: Process;
}

/** What the platform adds to a run. */
export interface Platform extends KernelHost {
  /** Called once the options have been checked. */
  readonly openHost?: () => FileHost;
  readonly cacheHost?: CacheHost;
  /** Names the limit by which the host refused memory, if it can tell. */
  readonly describeMemoryLimit?: () => string | undefined;
  /** Where a tool attaches its observer, to `process.kernel.observers`. */
  readonly onLoad?: (run: LoadedRun) => void;
}

/** Where a program that was given as bytes appears. */
const SUPPLIED_PATH = "/program";

const LOAD_PROBLEMS: Readonly<Record<number, string>> = {
  [ENOENT]: "no such file",
  [ENOTDIR]: "no such file",
  [EACCES]: "not an executable file",
  [ENOMEM]: "not enough memory to load it; raise --max-memory",
  [EMFILE]: "the runner has too many files open to load it; raise ulimit -n",
  [E2BIG]: "its arguments and environment are too long",
};

export function launch(program: ProgramSource, options: RunOptions, platform: Platform = {}): Guest {
  const cache = new CodeCache(options.cache !== false, limitsOf(options).memory, platform.cacheHost);
  const supervisor = new Supervisor(options, { ...platform, cpu: { ...platform.cpu, cache } });
  const { loop, kernel } = supervisor;
  const earlySignals: number[] = [];
  const send = (signal: number): void => {
    kernel.stall.yieldToSignal();
    if (supervisor.first) signalProcess(supervisor.first, sentBy(0, signal));
    else earlySignals.push(signal);
  };
  return {
    result: runToEnd(program, options, platform, supervisor, () => earlySignals.forEach(send)).finally(() =>
      cache.save(),
    ),
    get paused(): boolean {
      return loop.paused;
    },
    pause(): void {
      loop.paused = true;
    },
    resume(): void {
      loop.paused = false;
    },
    kill(name: string = "SIGTERM"): void {
      const signal = signalNumber(name);
      if (!signal) throw new RangeError(`no signal is named ${JSON.stringify(name)}; write it like "SIGTERM"`);
      // A listener may be calling from the middle of an instruction.
      queueMicrotask(() => send(signal));
    },
    snapshot(tid?: number): Snapshot | undefined {
      const process = tid === undefined ? supervisor.first : kernel.findProcess(tid);
      return process && process.threads.size > 0 ? takeSnapshot(process) : undefined;
    },
  };
}

async function runToEnd(
  program: ProgramSource,
  options: RunOptions,
  platform: Platform,
  supervisor: Supervisor,
  onStart: () => void,
): Promise<RunResult> {
  checkOptions(options);
  const unfit = describeUnfitEngine();
  if (unfit) throw new RunError(STATUS.failure, unfit);
  const { kernel } = supervisor;
  const refusal = (): string | undefined =>
    kernel.cpus.wasRefused ? describeRefusal(platform.describeMemoryLimit?.()) : undefined;
  const { args = [], env = {} } = options;
  const name = typeof program === "string" ? program : SUPPLIED_PATH;
  const host = platform.openHost?.();
  const [stdout, stderr] = [new CapturedOutput(), new CapturedOutput()];
  const captures = host?.streams
    ? {}
    : { stdout: options.stdout ?? stdout.write, stderr: options.stderr ?? stderr.write };
  const files = typeof program === "string" ? options.files : { ...options.files, [name]: bytesOf(program) };
  const fileSystem = new FileSystem(kernel, { ...options, ...captures, files }, host);
  let ending: Ending;
  try {
    const process = await startFirstProcess(kernel, fileSystem.initialFiles(), {
      path: host?.programPath ?? name,
      argv: [options.argv0 ?? name, ...args].map(encodeText),
      environment: Object.entries(env).map(([key, value]) => encodeText(`${key}=${value}`)),
    }).catch((error: unknown) => Promise.reject(explainFailure(name, error, refusal())));
    platform.onLoad?.({ process });
    fileSystem.start();
    onStart();
    ending = await supervisor.run();
  } finally {
    await fileSystem.close();
  }
  return {
    ...ending,
    stdout: stdout.finish(),
    stderr: stderr.finish(),
    hint:
      ending.status === 0
        ? undefined
        : (refusal() ??
          supervisor.shortage ??
          describeMissingAreas((supervisor.first as Process).abi) ??
          supervisor.childCrash ??
          fileSystem.hint(args, { env, status: ending.status })),
    readFile: (path: string) => fileSystem.readFile(path),
  };
}

function bytesOf(program: Uint8Array | ArrayBuffer): Uint8Array {
  if (program instanceof Uint8Array) return program;
  if (program instanceof ArrayBuffer) return new Uint8Array(program);
  throw new RunError(STATUS.failure, "the program must be a path, a Uint8Array or an ArrayBuffer");
}

function explainFailure(name: string, error: unknown, refusal: string | undefined): unknown {
  if (error instanceof NoSuchKernel) return new RunError(STATUS.failure, printable(error.message));
  if (!(error instanceof Errno)) return error;
  const isMissing = !(error instanceof Unrunnable) && (error.code === ENOENT || error.code === ENOTDIR);
  const problem = refusal ?? (error instanceof Unrunnable ? error.reason : LOAD_PROBLEMS[error.code]);
  const message = `${name}: ${problem ?? `cannot be loaded (${errnoNames("i386").get(error.code)})`}`;
  return new RunError(isMissing ? STATUS.notFound : STATUS.notRunnable, printable(message));
}
