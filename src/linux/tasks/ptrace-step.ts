import type { Observer } from "./observer.js";
import type { Thread } from "./thread.js";

/** Carries out PTRACE_SINGLESTEP. It is attached for as long as the tracer steps the thread. */
export class PtraceStep implements Observer {
  constructor(
    private readonly tracee: Thread,
    private readonly reportStep: () => void,
  ) {}

  requestsStep(thread: Thread): boolean {
    return thread === this.tracee;
  }

  stepEnded(thread: Thread): void {
    // A system call reports the step when it ends, and a fault has its own signal.
    if (thread.state === "runnable" && !thread.hasPendingWork) this.reportStep();
  }
}
