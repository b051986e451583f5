import { PAGE_SIZE, READ } from "../../cpu/index.js";
import { E2BIG, EBADF, EINVAL, EPERM, fail } from "../abi/errno.js";
import { signalFromGuest } from "../abi/signal-structures.js";
import { Struct, type Values } from "../abi/struct.js";
import { CLONE_DETACHED, CLONE_PARENT, CLONE_SIGHAND, CLONE_THREAD, clone } from "../tasks/clone.js";
import type { Thread } from "../tasks/thread.js";

const FIELDS = {
  flags: "u64",
  pidfd: "u64",
  childTid: "u64",
  parentTid: "u64",
  exitSignal: "u64",
  stack: "u64",
  stackSize: "u64",
  tls: "u64",
  chosenIds: "u64",
  chosenIdCount: "u64",
  cgroup: "u64",
} as const;
const CLONE_ARGS = new Struct(FIELDS);
/** The first version of the structure ended after `tls`. */
const FIRST_SIZE = 64;
const MAX_NAMESPACE_DEPTH = 32;

// The flags above the first 32.
const CLEAR_SIGHAND = 1;
const INTO_CGROUP = 2;
/** Where `clone` has its exit signal. Only the top bit of that byte has since become a flag. */
const SIGNAL_BITS = 0x7f;

export function clone3(thread: Thread, address: number, size: number): number {
  const { abi, memory } = thread;
  const args = readArguments(thread, address, size);
  const [flags, newFlags] = [args.flags % 2 ** 32, Math.floor(args.flags / 2 ** 32)];
  // A 32-bit kernel cuts addresses down to its own size.
  const pointer = (value: number): number => value % 2 ** (8 * abi.wordSize);
  const [stack, stackSize] = [pointer(args.stack), pointer(args.stackSize)];
  const { chosenIds, chosenIdCount } = args;

  if (chosenIdCount > MAX_NAMESPACE_DEPTH || (chosenIds === 0) !== (chosenIdCount === 0)) return -EINVAL;
  const exitSignal = signalFromGuest(thread, args.exitSignal);
  if (newFlags & INTO_CGROUP && (args.cgroup >= 2 ** 31 || size < CLONE_ARGS.size(abi))) return -EINVAL;
  memory.check(pointer(chosenIds), 4 * chosenIdCount, READ);
  if (newFlags > (CLEAR_SIGHAND | INTO_CGROUP) || flags & (CLONE_DETACHED | SIGNAL_BITS)) return -EINVAL;
  if (flags & CLONE_SIGHAND && newFlags & CLEAR_SIGHAND) return -EINVAL;
  if (flags & (CLONE_THREAD | CLONE_PARENT) && exitSignal) return -EINVAL;
  if ((stack === 0) !== (stackSize === 0) || stack + stackSize > abi.taskSize) return -EINVAL;
  return clone(thread, {
    flags,
    exitSignal,
    stack: stack + stackSize,
    parentTid: pointer(args.parentTid),
    childTid: pointer(args.childTid),
    tls: pointer(args.tls),
    pidfd: pointer(args.pidfd),
    clearsHandlers: (newFlags & CLEAR_SIGHAND) !== 0,
    refusal:
      chosenIdCount > 0 ? refuseIds(thread, pointer(chosenIds), chosenIdCount) : newFlags & INTO_CGROUP ? EBADF : 0,
  });
}

/** What an older program leaves out is zero, and so must be what a newer one adds. */
function readArguments({ abi, memory }: Thread, address: number, size: number): Values<typeof FIELDS> {
  if (size > PAGE_SIZE) fail(E2BIG);
  if (size < FIRST_SIZE) fail(EINVAL);
  const known = new Uint8Array(CLONE_ARGS.size(abi));
  for (let at = known.length; at < size; at++) if (memory.read8(address + at) !== 0) fail(E2BIG);
  known.set(memory.range(address, Math.min(size, known.length), READ));
  return CLONE_ARGS.unpack(abi, known);
}

/** Choosing an id takes privilege, and there is one namespace to choose it in. */
function refuseIds({ memory }: Thread, address: number, count: number): number {
  return count > 1 || (memory.read32(address) | 0) < 1 ? EINVAL : EPERM;
}
