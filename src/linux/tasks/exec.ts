import { ENOEXEC, Errno } from "../abi/errno.js";
import { ResourceLimits } from "../abi/limits.js";
import { SIGCHLD } from "../abi/signals.js";
import { BLOCKED } from "../base/wait.js";
import type { Files } from "../fs/index.js";
import type { Abi, ArchThread } from "./abi.js";
import { exited, exitThread } from "./exit.js";
import { releaseFutexes } from "./futex/release.js";
import type { Kernel } from "./kernel.js";
import { ExecutableFinder } from "./loader/executable.js";
import { type LoadedProgram, loadProgram } from "./loader/load.js";
import { Process } from "./process.js";
import { REGISTERS_SET } from "./syscall.js";
import { Thread } from "./thread.js";

export interface Command {
  readonly path: string;
  /** How `execveat` named the same file. */
  readonly within?: { readonly directory: number; readonly path: string };
  readonly argv: readonly Uint8Array[];
  readonly environment: readonly Uint8Array[];
}

function finderFor(files: Files, thread: Thread | undefined, { path, within }: Command): ExecutableFinder {
  return new ExecutableFinder((interpreter) =>
    interpreter === undefined
      ? files.openProgram(thread, within?.path ?? path, within?.directory)
      : files.openProgram(thread, interpreter),
  );
}

/** The options describe a kernel that never existed for the program's architecture. */
export class NoSuchKernel extends Error {}

/** Creates the first process. Throws an `Errno` or a `NoSuchKernel`. */
export async function startFirstProcess(kernel: Kernel, files: Files, command: Command): Promise<Process> {
  const finder = finderFor(files, undefined, command);
  try {
    const executable = finder.find(command.path, command.argv);
    const abi = await kernel.abis.load(executable.architecture);
    if (abi instanceof Error) throw new NoSuchKernel(abi.message);
    if (abi instanceof Errno) throw abi;
    const loaded = loadProgram(kernel, { ...command, abi, executable, limits: new ResourceLimits() });
    const process = new Process(kernel, kernel.newId(), abi, loaded.program, loaded.space);
    const thread = new Thread(process.pid, process);
    thread.files = files;
    enter(thread, loaded, undefined);
    kernel.foregroundGroup = process.group;
    kernel.admit(thread);
    return process;
  } finally {
    finder.close();
  }
}

export function execute(thread: Thread, command: Command): number {
  const { kernel, process } = thread;
  const finder = finderFor(thread.files, thread, command);
  try {
    const executable = finder.find(command.path, command.argv);
    const { architecture } = executable;
    const abi = kernel.abis.get(architecture);
    if (abi instanceof Error || abi instanceof Errno) return -ENOEXEC;
    if (abi)
      return replaceProgram(thread, abi, loadProgram(kernel, { ...command, abi, executable, limits: process.limits }));
    void kernel.stall.during(kernel.abis.load(architecture));
    return thread.block({
      reason: `the ${architecture} CPU to be loaded`,
      queues: [kernel.abis.changed],
      retry: () => (kernel.abis.get(architecture) ? execute(thread, command) : BLOCKED),
      uninterruptible: true,
    });
  } finally {
    finder.close();
  }
}

function replaceProgram(thread: Thread, abi: Abi, loaded: LoadedProgram): number {
  const { process, kernel } = thread;
  for (const other of process.threads) if (other !== thread) exitThread(other, exited(0));
  releaseFutexes(thread);
  const formerTid = thread.tid;
  if (thread !== process.leader) process.leader.tracing?.end();
  kernel.threads.delete(thread.tid);
  thread.tid = process.pid;
  kernel.threads.set(thread.tid, thread);

  process.space.cpu.release(thread.arch.context);
  process.space.release();
  process.space = loaded.space;
  process.abi = thread.abi = abi;
  process.program = loaded.program;
  process.leader = thread;
  process.actions = process.actions.withoutHandlers();
  process.exitSignal = SIGCHLD;
  process.isDumpable = true;
  process.hasCalledExec = true;
  process.barriers = 0;
  thread.keepsCapabilities = false;
  process.deletePosixTimers();
  process.releaseVforkParent();
  thread.signals.stack.disable();
  thread.files.exec();
  enter(thread, loaded, thread.arch);
  thread.tracing?.programStarted(formerTid);
  return REGISTERS_SET;
}

function enter(thread: Thread, { name, entry, stackPointer }: LoadedProgram, previous: ArchThread | undefined): void {
  thread.name = name;
  thread.arch = thread.abi.start(thread, previous);
  thread.arch.context.pc = entry;
  thread.arch.stackPointer = stackPointer;
}
