import type { Observer } from "./observer.js";
import type { ThreadState } from "./scheduler.js";

interface Tracee {
  readonly state: ThreadState;
  readonly hasPendingWork: boolean;
}

/** Carries out PTRACE_SINGLESTEP. It is attached for as long as the tracer steps the thread. */
export class PtraceStep<Task extends Tracee> implements Observer<Task> {
  constructor(
    private readonly tracee: Task,
    private readonly reportStep: () => void,
  ) {}

  requestsStep(thread: Task): boolean {
    return thread === this.tracee;
  }

  stepEnded(thread: Task): void {
    // A system call reports the step when it ends, and a fault has its own signal.
    if (thread.state === "runnable" && !thread.hasPendingWork) this.reportStep();
  }
}
