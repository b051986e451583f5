import { InspectError } from "../error.js";
import { hasExited, listThreads, readProc, statusOf } from "./procfs.js";
import { type Ptrace, Request } from "./ptrace.js";
import { sleep } from "./sleep.js";

const STOP_TIMEOUT_MS = 3000;
const LATE_RELEASE_INTERVAL_MS = 50;

/**
 * Holds a process's threads still. They are seized and interrupted, never sent SIGSTOP: so if this process dies at
 * any moment, by Ctrl-C or SIGKILL, the kernel itself lets them go on as they were.
 */
export class Attachment {
  readonly #seized = new Set<number>();

  constructor(
    readonly ptrace: Ptrace,
    readonly pid: number,
  ) {}

  /** Stops every thread that can be stopped. A thread in an uninterruptible sleep cannot. */
  stop(): { stopped: number[]; stuck: number[] } {
    const deadline = performance.now() + STOP_TIMEOUT_MS;
    for (;;) {
      // The list is read after the states: only threads that were all stopped by then cannot have started another.
      const stuck = [...this.#seized].filter((tid) => this.ptrace.poll(tid) === "running" && !hasExited(tid));
      const fresh = listThreads(this.pid).filter((tid) => !this.#seized.has(tid) && !hasExited(tid));
      if (stuck.length + fresh.length === 0 || performance.now() > deadline) {
        return { stopped: [...this.#seized].filter((tid) => typeof this.ptrace.poll(tid) === "object"), stuck };
      }
      for (const tid of fresh) this.#seize(tid);
      sleep(1);
    }
  }

  /** Lets every thread go, each with the signal that it was about to receive. */
  release(): void {
    for (const tid of this.#seized) {
      const state = this.ptrace.poll(tid);
      if (state === "running") continue;
      if (state !== "dead") this.ptrace.request(Request.detach, tid, state.pendingSignal);
      // The tracer must collect the dead, but Node collects its own children.
      else if (tid !== this.pid || statusOf(tid, "PPid") !== String(process.pid)) this.ptrace.reap(tid);
      this.#seized.delete(tid);
    }
    // Only a stopped thread can be detached.
    if (this.#seized.size > 0) setTimeout(() => this.release(), LATE_RELEASE_INTERVAL_MS).unref();
  }

  #seize(tid: number): void {
    if (this.ptrace.request(Request.seize, tid) === 0) {
      this.#seized.add(tid);
      this.ptrace.request(Request.interrupt, tid);
    } else if (!hasExited(tid)) throw new InspectError(`cannot attach to process ${this.pid}: ${whyRefused(tid)}`);
  }
}

function whyRefused(tid: number): string {
  const tracer = Number(statusOf(tid, "TracerPid"));
  if (tracer) return `process ${tracer} is already tracing it; detach that first`;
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
