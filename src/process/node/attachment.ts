import { InspectError } from "../../files/error.js";
import { hasEnded, hasExited, listThreads, processOf, readProc, stateOf, statusOf } from "./procfs.js";
import { bytesOf, ptrace } from "./ptrace.js";
import { sleep } from "./sleep.js";
import type { Tracer } from "./tracer.js";

/** How long to wait for a thread in an uninterruptible sleep. */
const SLEEPER_LIMIT_MS = 3000;
/** Any other thread only needs a processor. Both limits must pass, since one round can be slow. */
const LIMIT = { milliseconds: 10_000, rounds: 20 };
const SEIZE_TRIES = 20;
const ESRCH = 3;

/** The threads of a process that is being held still. */
export interface Stop {
  /** The general registers of each thread that has stopped, by id. */
  readonly registers: ReadonlyMap<number, Uint8Array>;
  /** Which threads have not. */
  readonly warnings: readonly string[];
}

/**
 * Stops every thread that can be stopped, until the tracer ends. They are seized and interrupted, never sent SIGSTOP:
 * so if this process dies at any moment, by Ctrl-C or SIGKILL, the kernel itself lets them go on as they were.
 *
 * Each round asks the kernel afresh which threads are held, because execve kills stopped threads too, and gives the
 * first thread's id to the one that called it.
 */
export function stopThreads(tracer: Tracer): Stop {
  const { pid } = tracer;
  const interruptedAt = new Map<number, number>();
  const isSleeper = (tid: number): boolean =>
    performance.now() - (interruptedAt.get(tid) ?? Number.POSITIVE_INFINITY) > SLEEPER_LIMIT_MS && stateOf(tid) === "D";
  let deadline: number | undefined;

  for (let round = 1; ; round++) {
    const listed = listThreads(pid);
    // New threads come first, so that one which lives only briefly is caught before it starts another.
    const fresh = listed.filter((tid) => !interruptedAt.has(tid));
    seize(tracer, fresh);
    for (const tid of fresh) interruptedAt.set(tid, performance.now());
    deadline ??= performance.now() + LIMIT.milliseconds;

    const registers = readRegisters(tracer, listed);
    const others = listed.filter((tid) => !registers.has(tid));
    tracer.reap(others);
    const running = others.filter((tid) => !hasExited(tid));
    if (registers.size === 0 && hasEnded(pid)) throw new InspectError(`process ${pid} has exited`);

    // Only threads that had all stopped before this second listing cannot have started another.
    const isSettled = running.every(isSleeper) && registers.size + running.length > 0 && hasOnly(pid, listed);
    if (isSettled) return { registers, warnings: running.map(whyLeftOut) };
    if (round >= LIMIT.rounds && performance.now() > deadline) {
      const more = hasOnly(pid, listed)
        ? []
        : ["some threads are left out: they start and exit too fast to be stopped"];
      return { registers, warnings: [...running.map(whyLeftOut), ...more] };
    }

    const outcomes = tracer.run(running.map(ptrace.interrupt));
    for (const [index, tid] of running.entries()) if (outcomes[index] !== 0) interruptedAt.delete(tid);
    if (running.length > 0) sleep(1);
  }
}

/** Whether the threads are just as they were. They are not if the process has been killed, or has called execve. */
export function isStillStopped(tracer: Tracer, { registers }: Stop): boolean {
  const now = readRegisters(tracer, [...registers.keys()]);
  return [...registers].every(([tid, before]) => Buffer.compare(before, now.get(tid) ?? new Uint8Array()) === 0);
}

/** Only a thread that is traced and stopped has any. */
function readRegisters(tracer: Tracer, tids: readonly number[]): Map<number, Uint8Array> {
  const all = tracer.run(tids.map((tid) => ptrace.registers(tid))).map(bytesOf);
  return new Map(all.flatMap((bytes, index) => (bytes ? [[tids[index], bytes] as const] : [])));
}

/** All are seized before any is interrupted, so that they keep running while a seize waits for an execve. */
function seize(tracer: Tracer, tids: readonly number[]): void {
  const outcomes = tracer.run([...tids.map(ptrace.seize), ...tids.map(ptrace.interrupt)]);
  for (const [index, tid] of tids.entries()) {
    if (outcomes[index] !== ESRCH && outcomes[tids.length + index] !== 0) seizeAgain(tracer, tid);
  }
}

/** A refusal must last to be believed: a seize also fails if execve gives the id to another thread meanwhile. */
function seizeAgain(tracer: Tracer, tid: number): void {
  for (let tries = 0; tries < SEIZE_TRIES; tries++) {
    if (hasExited(tid) || tracer.run([ptrace.seize(tid), ptrace.interrupt(tid)]).includes(0)) return;
  }
  throw new InspectError(`cannot attach to process ${tracer.pid}: ${whyRefused(tid)}`);
}

/** A listing can skip a thread when another exits, so the kernel's count must agree with it. */
function hasOnly(pid: number, tids: readonly number[]): boolean {
  const known = new Set(tids);
  const listed = listThreads(pid);
  return listed.every((tid) => known.has(tid)) && listed.length === Number(statusOf(pid, "Threads"));
}

function whyLeftOut(tid: number): string {
  const reason =
    stateOf(tid) === "D" ? "it is in an uninterruptible sleep, and did not stop" : "it did not stop in time";
  return `thread ${tid} is left out: ${reason}`;
}

function whyRefused(tid: number): string {
  const tracer = Number(statusOf(tid, "TracerPid"));
  if (tracer) return `process ${processOf(tracer) ?? tracer} is already tracing it; detach that first`;
  if (statusOf(tid, "Tgid") === String(process.pid)) return "a process cannot inspect itself";
  if (!statusOf(tid, "VmSize")) return "it is a kernel thread";

  const scope = Number(readProc("sys/kernel/yama/ptrace_scope") ?? 0);
  if (scope === 3) return "kernel.yama.ptrace_scope is 3, which forbids ptrace until a reboot; inspect a core instead";
  if (process.geteuid?.() === 0) return "ptrace is denied even to root; in a container, add --cap-add SYS_PTRACE";
  const owner = statusOf(tid, "Uid")
    ?.split(/\s/)
    .find((uid) => uid !== String(process.getuid?.()));
  if (owner) return `it belongs to user ${owner}; run this as that user or with sudo`;
  if (scope > 0) return `kernel.yama.ptrace_scope is ${scope}; use sudo, or run sudo sysctl kernel.yama.ptrace_scope=0`;
  return "it is not dumpable, or a security policy forbids ptrace; use sudo";
}
