import { RLIMIT_CPU, UNLIMITED } from "../abi/limits.js";
import { sentByKernel } from "../abi/signal-info.js";
import { SIGKILL, SIGXCPU } from "../abi/signals.js";
import { Alarm } from "../time/timeline.js";
import type { Process } from "./process.js";
import { signalProcess } from "./send-signals.js";

/** Enforces the current RLIMIT_CPU: SIGXCPU each second from the soft limit on, and SIGKILL at the hard one. */
export function applyProcessorLimit(process: Process): void {
  const { limits, cpuClock } = process;
  const { soft, hard } = limits.get(RLIMIT_CPU);
  if (process.processorAlarm) cpuClock.cancel(process.processorAlarm);
  if (soft === UNLIMITED) return;
  process.processorAlarm = new Alarm(() => {
    signalProcess(process, sentByKernel(soft < hard ? SIGXCPU : SIGKILL));
    if (soft === hard) return;
    limits.set(RLIMIT_CPU, { soft: soft + 1, hard });
    applyProcessorLimit(process);
  });
  cpuClock.set(process.processorAlarm, soft * 1000);
}
