import { type Abi as AreaAbi, cloneTlsArgument } from "../../area/index.js";
import { PAGE_SIZE } from "../../cpu/index.js";
import { E2BIG, EINVAL, ELOOP, ENOENT, fail } from "../abi/errno.js";
import { AT_EMPTY_PATH, AT_FDCWD, AT_SYMLINK_NOFOLLOW, S_IFLNK } from "../abi/files/constants.js";
import { knownSignal } from "../abi/signal-structures.js";
import { SIGCHLD } from "../abi/signals.js";
import { readBytes, readLong, readString } from "../abi/user-memory.js";
import { CLONE_VFORK, CLONE_VM, clone } from "../tasks/clone.js";
import { execute } from "../tasks/exec.js";
import { exitByItself, exited } from "../tasks/exit.js";
import { MAX_ARGUMENT_BYTES } from "../tasks/loader/load.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { clone3 } from "./clone3.js";

const EXIT_SIGNAL = 0xff;
const MAX_ARGUMENT_LENGTH = 32 * PAGE_SIZE;

const NO_NAMESPACES = "no namespaces or pidfds";

/** The last two arguments come in either order. */
export function cloneCall(abi: AreaAbi): Syscall {
  const tlsFirst = cloneTlsArgument(abi) === 3;
  const handler = (
    thread: Thread,
    flags: number,
    stack: number,
    parentTid: number,
    fourth: number,
    fifth: number,
  ): number => {
    const exitSignal = knownSignal(thread, flags & EXIT_SIGNAL) ?? 0;
    const [tls, childTid] = tlsFirst ? [fourth, fifth] : [fifth, fourth];
    return clone(thread, {
      flags: flags & ~EXIT_SIGNAL,
      exitSignal,
      stack,
      parentTid,
      childTid,
      tls,
      pidfd: parentTid,
    });
  };
  return syscall("hex ptr ptr ptr ptr", handler, NO_NAMESPACES);
}

function fork(flags: number): Syscall {
  return syscall("", (thread) =>
    clone(thread, { flags, exitSignal: SIGCHLD, stack: 0, parentTid: 0, childTid: 0, tls: 0, pidfd: 0 }),
  );
}

function readStrings(thread: Thread, vector: number): Uint8Array[] {
  const { memory, abi } = thread;
  const strings: Uint8Array[] = [];
  for (let total = 0; vector !== 0; ) {
    const address = readLong(thread, vector + abi.wordSize * strings.length);
    if (address === 0) break;
    const string = readBytes(memory, address, MAX_ARGUMENT_LENGTH, E2BIG);
    total += string.length + 1 + abi.wordSize;
    if (total > MAX_ARGUMENT_BYTES) fail(E2BIG);
    strings.push(string);
  }
  return strings;
}

function execveat(
  thread: Thread,
  directory: number,
  pathAddress: number,
  argvAddress: number,
  envp: number,
  flags: number,
): number {
  const path = readString(thread.memory, pathAddress);
  if (path === "" && !(flags & AT_EMPTY_PATH)) return -ENOENT;
  const given = readStrings(thread, argvAddress);
  const environment = readStrings(thread, envp);
  if (flags & ~(AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW)) return -EINVAL;
  if (
    flags & AT_SYMLINK_NOFOLLOW &&
    path !== "" &&
    thread.files.find(thread, directory, path, false).inode.type === S_IFLNK
  )
    return -ELOOP;
  const argv = given.length > 0 ? given : [new Uint8Array(0)];
  // An interpreter must be able to open its script, whatever the working directory is.
  const isRelative = directory !== AT_FDCWD && !path.startsWith("/");
  const name = isRelative ? [`/dev/fd/${directory}`, path].filter(Boolean).join("/") : path;
  return execute(thread, { path: name, within: { directory, path }, argv, environment });
}

export const processCalls: Syscalls = {
  fork: fork(0),
  vfork: fork(CLONE_VM | CLONE_VFORK),
  clone3: syscall("ptr ulong", clone3, NO_NAMESPACES),
  execve: syscall("str ptr ptr", (thread, path, argv, envp) => execveat(thread, AT_FDCWD, path, argv, envp, 0)),
  execveat: syscall("int str ptr ptr hex", execveat),
  exit: syscall("int", (thread, code) => exitByItself(thread, exited(code), "thread")),
  exit_group: syscall("int", (thread, code) => exitByItself(thread, exited(code), "process")),
};
