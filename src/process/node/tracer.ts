import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import type { MessagePort } from "node:worker_threads";
import { InspectError } from "../../files/error.js";
import { listThreads, ownThreadId, stateOf } from "./procfs.js";
import { type Call, type Libc, loadLibc, type Outcome } from "./ptrace.js";
import { sleep } from "./sleep.js";
import { BLOCKED_LIMIT_SECONDS, TRACER_THREAD, Word } from "./tracer-thread.js";

const TICK_MS = 5;
const LATE_REAP_INTERVAL_MS = 50;
/** For the thread to start, and to end. */
const THREAD_LIMIT_MS = 60_000;
/** After this, ask whether the thread died while starting. Node would say so only through the event loop. */
const USUAL_START_MS = 1000;
/** V8 would reserve hundreds of MiB for the thread's code, and aborts the process if ulimit -v forbids that. */
const CODE_RANGE_MIB = 4;

/**
 * A thread that exists only to trace one process. The caller's own thread cannot do that, for two reasons:
 *
 * - PTRACE_SEIZE waits for an execve in the process to finish, and execve waits for the tracer to collect the threads
 *   that it has killed. So another thread must collect them meanwhile.
 * - PTRACE_DETACH works only on a thread that has stopped, which one in vfork or a disk wait may never do. But when
 *   the tracing thread ends, the kernel lets go of every tracee, each with the signal that it was about to get.
 */
export class Tracer {
  readonly #libc: Libc = loadLibc();
  // Loaded here so that reading a core does not pay for it.
  readonly #threads: typeof import("node:worker_threads") = createRequire(import.meta.url)("node:worker_threads");
  readonly #words = new Int32Array(new SharedArrayBuffer(4 * Object.keys(Word).length));
  readonly #port: MessagePort;
  /** The threads that appeared when the worker was created, of which it is one. */
  readonly #newThreads: readonly number[];
  #isBlocked = false;
  #error: InspectError | undefined;

  constructor(readonly pid: number) {
    const { port1, port2 } = new this.#threads.MessageChannel();
    this.#port = port1;
    const oldThreads = new Set(listThreads(process.pid));
    try {
      const worker = new this.#threads.Worker(TRACER_THREAD, {
        eval: true,
        workerData: { port: port2, words: this.#words, koffiPath: this.#libc.koffiPath, caller: ownThreadId() },
        transferList: [port2],
        resourceLimits: { codeRangeSizeMb: CODE_RANGE_MIB },
        // So that it loads nothing of the user's, and leaves the standard streams alone.
        env: {},
        execArgv: [],
        stdout: true,
        stderr: true,
      });
      // `run` has reported a failure by the time that this event comes.
      worker.on("error", () => {}).unref();
      this.#newThreads = listThreads(process.pid).filter((tid) => !oldThreads.has(tid));
    } catch (error) {
      this.end();
      throw this.#fail(`cannot start a thread: ${(error as Error).message}`);
    }
  }

  /** The id of the tracing thread, or 0 until it has started. */
  get #tid(): number {
    return Atomics.load(this.#words, Word.tid);
  }

  /** Makes the calls in order. Each `run` costs two thread switches, so it pays to make many at once. */
  run(calls: readonly Call[]): Outcome[] {
    if (this.#error) throw this.#error;
    if (calls.length === 0) return [];
    this.#port.postMessage(calls);
    const earlier = this.#wake();
    this.#awaitAnswer(earlier);
    const answer: Outcome[] | string = this.#threads.receiveMessageOnPort(this.#port)?.message;
    if (typeof answer === "string") throw this.#fail(answer);
    return answer;
  }

  /** Collects the threads that have died. The first is left for its parent, which may be this very process. */
  reap(tids: readonly number[]): void {
    for (const tid of tids) if (tid !== this.pid) this.#libc.reap(tid);
  }

  /** Lets go of the process, and returns when the kernel has done so. */
  end(): void {
    Atomics.store(this.#words, Word.mustEnd, 1);
    this.#wake();
    this.#port.close();
    if (this.#isBlocked) this.#abandon();
    else for (let ticks = 0; this.#isRunning() && ticks < THREAD_LIMIT_MS; ticks++) sleep(1);
  }

  /** The thread ends when the execve does, which may yet need dead threads collected. Node's exit would wait for it. */
  #abandon(): void {
    const exit = (status: number): void => {
      if (this.#isRunning()) this.#libc.exit(status);
    };
    process.once("exit", exit);
    const reaper = setInterval(() => {
      if (this.#isRunning()) return this.reap(listThreads(this.pid));
      clearInterval(reaper);
      process.off("exit", exit);
    }, LATE_REAP_INTERVAL_MS).unref();
  }

  #wake(): number {
    const earlier = Atomics.add(this.#words, Word.asked, 1);
    Atomics.notify(this.#words, Word.asked);
    return earlier;
  }

  #isRunning(tid: number = this.#tid): boolean {
    return existsSync(`/proc/self/task/${tid}`);
  }

  /** Counts ticks and not time, so that a pause of this whole process is not held against the tracing thread. */
  #awaitAnswer(earlier: number): void {
    const words = this.#words;
    let [callsMade, waited] = [-1, 0];
    while (Atomics.load(words, Word.answered) === earlier) {
      if (Atomics.wait(words, Word.answered, earlier, TICK_MS) !== "timed-out") continue;
      if (callsMade !== Atomics.load(words, Word.callsMade)) {
        [callsMade, waited] = [Atomics.load(words, Word.callsMade), 0];
      } else if (this.#tid === 0) {
        waited += TICK_MS;
        const isGone = waited > USUAL_START_MS && !this.#newThreads.some((tid) => this.#isRunning(tid));
        if (isGone || waited > THREAD_LIMIT_MS) throw this.#fail("the tracing thread did not start; see ulimit -n");
      } else if (!this.#isRunning()) {
        if (Atomics.load(words, Word.answered) === earlier) throw this.#fail(this.#whyEnded());
      } else if (/[SD]/.test(stateOf(this.#tid))) {
        this.reap(listThreads(this.pid));
        waited += TICK_MS;
        this.#isBlocked = waited > BLOCKED_LIMIT_SECONDS * 1000;
        if (this.#isBlocked) throw this.#fail(`it has been in execve for ${BLOCKED_LIMIT_SECONDS} seconds`);
      }
    }
  }

  #whyEnded(): string {
    return Atomics.load(this.#words, Word.gaveUp)
      ? `it was let go, because reading a file or its memory blocked for ${BLOCKED_LIMIT_SECONDS} seconds`
      : "the tracing thread ended early";
  }

  #fail(reason: string): InspectError {
    this.#error = new InspectError(`cannot read process ${this.pid}: ${reason}`);
    return this.#error;
  }
}
