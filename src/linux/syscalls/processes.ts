import { type Abi as AreaAbi, cloneTlsArgument } from "../../area/index.js";
import { PAGE_SIZE, READ } from "../../cpu/index.js";
import { E2BIG, EINVAL, ENOENT, EPERM, fail } from "../abi/errno.js";
import { signalFromGuest } from "../abi/signal-structures.js";
import { SIGCHLD } from "../abi/signals.js";
import { readBytes, readString } from "../abi/user-memory.js";
import { CLONE_PARENT, CLONE_THREAD, CLONE_VFORK, CLONE_VM, clone } from "../tasks/clone.js";
import { execute } from "../tasks/exec.js";
import { exited, exitProcess, exitThread } from "../tasks/exit.js";
import { MAX_ARGUMENT_BYTES } from "../tasks/loader/load.js";
import { REGISTERS_SET, type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";

const EXIT_SIGNAL = 0xff;
const CLONE_CLEAR_SIGHAND = 1n << 32n;
/** The first version of struct clone_args. Later ones add chosen ids and control groups. */
const CLONE_ARGS_SIZE = 64;
const MAX_ARGUMENT_LENGTH = 32 * PAGE_SIZE;
const AT_EMPTY_PATH = 0x1000;
const AT_SYMLINK_NOFOLLOW = 0x100;
const AT_FDCWD = -100;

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
    const { signals, signalCount } = thread.abi.conventions;
    const exitSignal = (flags & EXIT_SIGNAL) > signalCount ? 0 : signals.fromGuest(flags & EXIT_SIGNAL);
    const [tls, childTid] = tlsFirst ? [fourth, fifth] : [fifth, fourth];
    return clone(thread, { flags: flags & ~EXIT_SIGNAL, exitSignal, stack, parentTid, childTid, tls });
  };
  return syscall("hex ptr ptr ptr ptr", handler, NO_NAMESPACES);
}

function clone3(thread: Thread, address: number, size: number): number {
  const { memory } = thread;
  if (size > PAGE_SIZE) return -E2BIG;
  if (size < CLONE_ARGS_SIZE) return -EINVAL;
  if (memory.range(address + CLONE_ARGS_SIZE, size - CLONE_ARGS_SIZE, READ).some(Boolean)) return -EPERM;
  const field = (index: number): number => memory.read32(address + 8 * index + (memory.littleEndian ? 0 : 4));
  const wideFlags = memory.read64(address);
  const [flags, exitSignal, stack, stackSize] = [field(0), field(4), field(5), field(6)];
  if (wideFlags >= 2n * CLONE_CLEAR_SIGHAND || flags & 0x7f || (stack === 0) !== (stackSize === 0)) return -EINVAL;
  if (flags & (CLONE_THREAD | CLONE_PARENT) && exitSignal) return -EINVAL;
  return clone(thread, {
    flags,
    exitSignal: signalFromGuest(thread, exitSignal),
    stack: (stack + stackSize) >>> 0,
    parentTid: field(3),
    childTid: field(2),
    tls: field(7),
    clearsHandlers: wideFlags >= CLONE_CLEAR_SIGHAND,
  });
}

function fork(flags: number): Syscall {
  return syscall("", (thread) =>
    clone(thread, { flags, exitSignal: SIGCHLD, stack: 0, parentTid: 0, childTid: 0, tls: 0 }),
  );
}

function readStrings({ memory }: Thread, vector: number): Uint8Array[] {
  const strings: Uint8Array[] = [];
  for (let total = 0; vector !== 0; ) {
    const address = memory.read32(vector + 4 * strings.length);
    if (address === 0) break;
    const string = readBytes(memory, address, MAX_ARGUMENT_LENGTH, E2BIG);
    total += string.length + 5;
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
  if (flags & ~(AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW)) return -EINVAL;
  if (path === "" && !(flags & AT_EMPTY_PATH)) return -ENOENT;
  const given = readStrings(thread, argvAddress);
  const argv = given.length > 0 ? given : [new Uint8Array(0)];
  // An interpreter must be able to open its script, whatever the working directory is.
  const isRelative = directory !== AT_FDCWD && !path.startsWith("/");
  const name = isRelative ? [`/dev/fd/${directory}`, path].filter(Boolean).join("/") : path;
  return execute(thread, { path: name, within: { directory, path }, argv, environment: readStrings(thread, envp) });
}

export const processCalls: Syscalls = {
  fork: fork(0),
  vfork: fork(CLONE_VM | CLONE_VFORK),
  clone3: syscall("ptr uint", clone3, NO_NAMESPACES),
  execve: syscall("str ptr ptr", (thread, path, argv, envp) => execveat(thread, AT_FDCWD, path, argv, envp, 0)),
  execveat: syscall("int str ptr ptr hex", execveat, "AT_SYMLINK_NOFOLLOW is ignored"),
  exit: syscall("int", (thread, code) => {
    exitThread(thread, exited(code));
    return REGISTERS_SET;
  }),
  exit_group: syscall("int", (thread, code) => {
    exitProcess(thread.process, exited(code));
    return REGISTERS_SET;
  }),
};
