import { WRITE } from "../../cpu/index.js";
import { EAGAIN, EFAULT, EINVAL, EPERM } from "../abi/errno.js";
import { RLIMIT_NPROC } from "../abi/limits.js";
import { SIGCHLD } from "../abi/signals.js";
import { BLOCKED, WaitQueue } from "../base/wait.js";
import { Process } from "./process.js";
import { applyProcessorLimit } from "./processor-limit.js";
import { Thread } from "./thread.js";
import { EVENT } from "./tracing.js";

export const CLONE_VM = 0x100;
const CLONE_FS = 0x200;
const CLONE_FILES = 0x400;
export const CLONE_SIGHAND = 0x800;
export const CLONE_PIDFD = 0x1000;
const CLONE_PTRACE = 0x2000;
export const CLONE_VFORK = 0x4000;
export const CLONE_PARENT = 0x8000;
export const CLONE_THREAD = 0x10000;
const CLONE_NEWNS = 0x20000;
const CLONE_SETTLS = 0x80000;
const CLONE_PARENT_SETTID = 0x100000;
const CLONE_CHILD_CLEARTID = 0x200000;
export const CLONE_DETACHED = 0x400000;
const CLONE_UNTRACED = 0x800000;
const CLONE_CHILD_SETTID = 0x1000000;
const CLONE_NEWUSER = 0x10000000;
const CLONE_NEWPID = 0x20000000;
/** All the CLONE_NEW flags. */
const NAMESPACES = 0x7e020080;

export interface CloneRequest {
  readonly flags: number;
  readonly exitSignal: number;
  /** Zero for the caller's own stack pointer. */
  readonly stack: number;
  readonly parentTid: number;
  readonly childTid: number;
  readonly tls: number;
  /** Where CLONE_PIDFD stores a descriptor. */
  readonly pidfd: number;
  readonly clearsHandlers?: boolean;
  /** The error for an unsupported `clone3` feature. It is returned only if every other check passes. */
  readonly refusal?: number;
}

/** Creates a thread or a process. Returns its id, a negated errno, or for `vfork` what `block` returns. */
export function clone(parent: Thread, request: CloneRequest): number {
  const { kernel } = parent;
  const { flags } = request;
  const refusal = check(parent, request);
  if (refusal) return -refusal;

  const tid = kernel.newId();
  const child = new Thread(tid, flags & CLONE_THREAD ? parent.process : forkProcess(parent.process, tid, request));
  try {
    child.arch = parent.arch.clone(child, flags & CLONE_SETTLS ? request.tls : undefined);
  } catch (error) {
    if (child.process !== parent.process) child.process.space.release();
    throw error;
  }
  child.arch.setResult(0);
  if (request.stack) child.arch.stackPointer = request.stack;
  child.name = parent.name;
  child.niceness = parent.niceness;
  child.policy = parent.policy;
  child.persona = parent.persona;
  child.timerSlack = parent.timerSlack;
  child.forgoesPrivileges = parent.forgoesPrivileges;
  child.keepsCapabilities = parent.keepsCapabilities;
  child.files = parent.files.clone((flags & CLONE_FILES) !== 0, (flags & CLONE_FS) !== 0);
  child.signals.startWith(parent.signals.mask);
  // Two threads that run at once in one memory cannot share an alternate stack.
  if ((flags & (CLONE_VM | CLONE_VFORK)) !== CLONE_VM) child.signals.stack.current = parent.signals.stack.current;
  if (flags & CLONE_CHILD_CLEARTID) child.clearTid = request.childTid;
  if (flags & CLONE_CHILD_SETTID) storeId(child, request.childTid, tid);
  if (flags & CLONE_PARENT_SETTID) storeId(parent, request.parentTid, tid);
  kernel.admit(child);
  parent.tracing?.childStarted(child, traceEventOf(request), (flags & CLONE_PTRACE) !== 0);
  return flags & CLONE_VFORK && child.process !== parent.process ? awaitVfork(parent, child.process) : tid;
}

function traceEventOf({ flags, exitSignal }: CloneRequest): number | undefined {
  if (flags & CLONE_UNTRACED) return undefined;
  if (flags & CLONE_VFORK) return EVENT.vfork;
  return exitSignal === SIGCHLD ? EVENT.fork : EVENT.clone;
}

function check({ kernel, process, memory }: Thread, { flags, pidfd, parentTid, refusal }: CloneRequest): number {
  if (flags & CLONE_PIDFD && flags & CLONE_PARENT_SETTID && pidfd === parentTid) return EINVAL;
  if (flags & CLONE_FS && flags & (CLONE_NEWNS | CLONE_NEWUSER)) return EINVAL;
  if (flags & CLONE_THREAD && (!(flags & CLONE_SIGHAND) || flags & (CLONE_NEWUSER | CLONE_NEWPID))) return EINVAL;
  if (flags & CLONE_SIGHAND && !(flags & CLONE_VM)) return EINVAL;
  if (flags & CLONE_PIDFD && flags & (CLONE_DETACHED | CLONE_THREAD)) return EINVAL;
  if (kernel.threads.size >= Math.min(kernel.limits.threads, process.limits.soft(RLIMIT_NPROC))) return EAGAIN;
  if (!(flags & CLONE_THREAD) && kernel.processes.size >= kernel.limits.processes) return EAGAIN;
  if (flags & NAMESPACES) return EPERM;
  if (refusal) return refusal;
  if (flags & CLONE_PIDFD) return memory.accessible(pidfd, 4, WRITE) < 4 ? EFAULT : EINVAL;
  return 0;
}

function forkProcess(parent: Process, pid: number, { flags, exitSignal, clearsHandlers }: CloneRequest): Process {
  const child = new Process(
    parent.kernel,
    pid,
    parent.abi,
    parent.program,
    flags & CLONE_VM ? parent.space.share() : parent.space.fork(),
  );
  child.parent = flags & CLONE_PARENT ? parent.parent : parent;
  child.exitSignal = flags & CLONE_PARENT ? parent.exitSignal : exitSignal;
  child.group = parent.group;
  child.session = parent.session;
  child.limits = parent.limits.clone();
  applyProcessorLimit(child);
  child.isOrphan = (flags & CLONE_PARENT) !== 0 && parent.isOrphan;
  child.barriers = parent.barriers;
  child.isDumpable = parent.isDumpable;
  if (flags & CLONE_SIGHAND) child.actions = parent.actions;
  else child.actions = clearsHandlers ? parent.actions.withoutHandlers() : parent.actions.clone();
  return child;
}

/** Linux lets the clone succeed even if the id cannot be stored. */
function storeId({ memory }: Thread, address: number, id: number): void {
  if (memory.accessible(address, 4, WRITE) === 4) memory.write32(address, id);
}

function awaitVfork(parent: Thread, child: Process): number {
  child.vforkParent = new WaitQueue();
  return parent.block({
    reason: `its vfork child ${child.pid} to call execve or end`,
    queues: [child.vforkParent],
    retry(): number {
      if (child.vforkParent) return BLOCKED;
      parent.tracing?.notify(EVENT.vforkDone, child.pid);
      return child.pid;
    },
    uninterruptible: true,
  });
}
