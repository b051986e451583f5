import { STATUS } from "../linux/run/result.js";
import type { Guest } from "../linux/types.js";

/** These go to the first process. The terminal's signals reach the guest by another way. */
const FORWARDED: readonly NodeJS.Signals[] = ["SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2"];
/** How long the run has to wind up, in milliseconds. Mappings are saved at once; only a slow reader needs this. */
const SHUTDOWN_TIMEOUT = 1000;

/**
 * The others that would end the runner. Node ignores SIGPIPE and SIGXFSZ, and has no names for real-time signals. A fault
 * of the engine's own would repeat for ever under a listener, which rules out SIGSEGV, SIGBUS, SIGILL and SIGFPE, and
 * SIGTRAP except on x86.
 */
function fatalSignals(): NodeJS.Signals[] {
  const signals: NodeJS.Signals[] = ["SIGALRM", "SIGVTALRM", "SIGXCPU", "SIGABRT", "SIGSYS", "SIGBREAK"];
  if (process.platform === "linux") signals.push("SIGIO", "SIGPWR", "SIGSTKFLT");
  if (process.arch === "x64") signals.push("SIGTRAP");
  // V8's profiler takes its samples with this one.
  const nodeOptions = [...process.execArgv, process.env.NODE_OPTIONS].join(" ");
  if (!/--(cpu.)?prof\b|--inspect/.test(nodeOptions)) signals.push("SIGPROF");
  return signals;
}

/** Handles the signals that are sent to the runner, so that none ends it before shared mappings are saved. */
export class RunnerSignals {
  private fatal: NodeJS.Signals | undefined;

  /** `abort` must end the guest's run. */
  constructor(guest: Guest, abort: () => void) {
    for (const signal of FORWARDED) process.on(signal, () => guest.kill(signal));
    for (const signal of fatalSignals()) {
      process.on(signal, () => {
        this.fatal ??= signal;
        abort();
        setTimeout(() => this.dieIfSignalled(), SHUTDOWN_TIMEOUT);
      });
    }
  }

  /** The runner dies of the signal itself, so its parent sees what it would have seen without a listener. */
  async dieIfSignalled(): Promise<void> {
    const { fatal } = this;
    if (!fatal) return;
    const { constants } = await import("node:os");
    process.removeAllListeners(fatal);
    if (process.platform !== "win32") process.kill(process.pid, fatal);
    // The first process of a container is immune to its own signals.
    process.exit(STATUS.signalBase + constants.signals[fatal]);
  }
}
