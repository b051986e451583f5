import type { Syscalls } from "../tasks/syscall.js";
import { capabilityCalls } from "./capabilities.js";
import { fileCalls } from "./files/index.js";
import { selectInMemory } from "./files/poll.js";
import { futexCalls } from "./futex.js";
import { identityCalls } from "./identity.js";
import { memoryCalls, mmapInMemory } from "./memory.js";
import { memoryLockCalls } from "./memory-locks.js";
import { prctlCalls } from "./prctl.js";
import { processMemoryCalls } from "./process-memory.js";
import { processCalls } from "./processes.js";
import { ptraceCalls } from "./ptrace.js";
import { resourceCalls, signedGetrlimit } from "./resources.js";
import { schedulingCalls } from "./scheduling.js";
import { signalSendingCalls } from "./signal-sending.js";
import { narrowSigaction, narrowSigsuspend, signalCalls } from "./signals.js";
import { systemCalls } from "./system.js";
import { timeCalls } from "./time.js";
import { timerCalls } from "./timers.js";
import { waitCalls } from "./wait.js";

/** The calls that work alike on every architecture. Each ABI numbers those it has, and adds its own. */
export const commonCalls: Syscalls = {
  ...capabilityCalls,
  ...fileCalls,
  ...futexCalls,
  ...identityCalls,
  ...memoryCalls,
  ...memoryLockCalls,
  ...prctlCalls,
  ...processCalls,
  ...processMemoryCalls,
  ...ptraceCalls,
  ...resourceCalls,
  ...schedulingCalls,
  ...signalCalls,
  ...signalSendingCalls,
  ...systemCalls,
  ...timeCalls,
  ...timerCalls,
  ...waitCalls,
};

/** The first forms of some calls, which keep their names on the two architectures that are old enough to have them. */
export const earlyCalls: Syscalls = {
  mmap: mmapInMemory,
  select: selectInMemory,
  getrlimit: signedGetrlimit,
  sigaction: narrowSigaction,
  sigsuspend: narrowSigsuspend,
};
