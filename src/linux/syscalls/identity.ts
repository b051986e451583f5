/** Who a process is: its ids, its group and session, and its user. */

import { EACCES, EINVAL, EPERM, ESRCH, fail } from "../abi/errno.js";
import { GID, INIT_PID, UID } from "../abi/identity.js";
import type { Process } from "../tasks/process.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";

/** A pid of 0 is the caller. Undefined for init, which belongs to root. */
export function processById({ kernel, process }: Thread, pid: number): Process | undefined {
  if (pid === INIT_PID) return undefined;
  return pid === 0 ? process : (kernel.findProcess(pid) ?? fail(ESRCH));
}

/** The same for a thread. */
export function threadById(thread: Thread, tid: number): Thread | undefined {
  if (tid === INIT_PID) return undefined;
  return tid === 0 ? thread : (thread.kernel.findThread(tid) ?? fail(ESRCH));
}

function setpgid(thread: Thread, pid: number, requested: number): number {
  const { process, kernel } = thread;
  const group = requested || pid || process.pid;
  if (group < 0) return -EINVAL;
  const target = processById(thread, pid) ?? fail(ESRCH);
  if (pid !== 0 && pid !== target.pid) return -EINVAL;
  if (target !== process && target.parent !== process) return -ESRCH;
  if (target.session !== process.session) return -EPERM;
  if (target !== process && target.hasCalledExec) return -EACCES;
  if (target.session === target.pid) return -EPERM;
  if (group !== target.pid && !kernel.members(group).some(({ session }) => session === process.session)) return -EPERM;
  target.group = group;
  return 0;
}

function setsid({ process, kernel }: Thread): number {
  if (kernel.members(process.pid).length > 0) return -EPERM;
  process.group = process.session = process.pid;
  return process.pid;
}

/** The calls about one kind of id, under the old names and the "32" ones. An ordinary user can change nothing. */
function idCalls(kind: "uid" | "gid", id: number): Syscalls {
  const calls = (suffix: string, size: (thread: Thread) => number): [string, Syscall][] => {
    const get = syscall("", () => id);
    const set = (signature: string): Syscall =>
      syscall(signature, (thread, ...ids) => {
        const unchanged = 2 ** (8 * size(thread)) - 1;
        const given = ids.slice(0, signature.split(" ").length).map((value) => (value & unchanged) >>> 0);
        if (given.length === 1 && given[0] === unchanged) return -EINVAL;
        return given.every((value) => value === id || value === unchanged) ? 0 : -EPERM;
      });
    const getAll = syscall("ptr ptr ptr", (thread, real, effective, saved) => {
      for (const address of [real, effective, saved])
        thread.memory[size(thread) === 2 ? "write16" : "write32"](address, id);
      return 0;
    });
    const byPrefix = {
      get,
      gete: get,
      getres: getAll,
      set: set("int"),
      setre: set("int int"),
      setres: set("int int int"),
      setfs: get,
    };
    return Object.entries(byPrefix).map(([prefix, call]) => [`${prefix}${kind}${suffix}`, call]);
  };
  return Object.fromEntries([...calls("", ({ abi }) => abi.conventions.oldIdSize), ...calls("32", () => 4)]);
}

const getgroups = syscall("int ptr", (_thread, size) => (size < 0 ? -EINVAL : 0));
const setgroups = syscall("int ptr", () => -EPERM);

export const identityCalls: Syscalls = {
  getpid: syscall("", (thread) => thread.process.pid),
  getppid: syscall("", (thread) => thread.process.parentPid),
  gettid: syscall("", (thread) => thread.tid),
  getpgrp: syscall("", (thread) => thread.process.group),
  getpgid: syscall("int", (thread, pid) => processById(thread, pid)?.group ?? INIT_PID),
  getsid: syscall("int", (thread, pid) => processById(thread, pid)?.session ?? INIT_PID),
  setpgid: syscall("int int", setpgid),
  setsid: syscall("", setsid),
  ...idCalls("uid", UID),
  ...idCalls("gid", GID),
  getgroups,
  getgroups32: getgroups,
  setgroups,
  setgroups32: setgroups,
};
