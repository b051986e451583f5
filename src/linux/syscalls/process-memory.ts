import { READ, WRITE } from "../../cpu/index.js";
import { EFAULT, EINVAL, EPERM, ESRCH, fail } from "../abi/errno.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { readVectors, type Vector } from "./files/transfer.js";

const CHUNK = 1 << 16;
/** As for `read`. */
const MAX_COUNT = 0x7ffff000;

interface Side {
  readonly thread: Thread;
  readonly vectors: Vector[];
}

/** Unlike ptrace, this heeds the rights of pages. It ends at the first that refuses. */
function copy(from: Side, to: Side): number {
  let total = 0;
  while (from.vectors.length > 0 && to.vectors.length > 0 && total < MAX_COUNT) {
    const [[source], [target]] = [from.vectors, to.vectors];
    const wanted = Math.min(source.length, target.length, CHUNK, MAX_COUNT - total);
    const readable = from.thread.memory.accessible(source.address, wanted, READ);
    const count = readable && to.thread.memory.accessible(target.address, readable, WRITE);
    if (count === 0) return total || -EFAULT;
    to.thread.memory.write(target.address, from.thread.memory.range(source.address, count, READ).slice());
    total += count;
    for (const { vectors } of [from, to]) {
      const [{ address, length }] = vectors;
      if (count === length) vectors.shift();
      else vectors[0] = { address: address + count, length: length - count };
    }
  }
  return total;
}

function transfer(writes: boolean): Syscall {
  return syscall("int ptr ulong ptr ulong xlong", (thread, pid, local, localCount, remote, remoteCount, flags) => {
    if (flags) return -EINVAL;
    const own = { thread, vectors: readVectors(thread, local, localCount) };
    const vectors = own.vectors.length > 0 ? readVectors(thread, remote, remoteCount) : [];
    if (vectors.length === 0) return 0;
    const other = { thread: thread.kernel.threads.get(pid) ?? fail(ESRCH), vectors };
    if (other.thread.process !== thread.process && !other.thread.process.isDumpable) return -EPERM;
    return writes ? copy(own, other) : copy(other, own);
  });
}

export const processMemoryCalls: Syscalls = {
  process_vm_readv: transfer(false),
  process_vm_writev: transfer(true),
};
