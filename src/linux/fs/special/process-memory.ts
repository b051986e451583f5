import { PAGE_SIZE } from "../../../cpu/index.js";
import { EACCES, EIO, fail } from "../../abi/errno.js";
import { S_IFREG } from "../../abi/files/constants.js";
import type { Caller } from "../base/caller.js";
import type { InodeSource } from "../base/inode-source.js";
import type { RegularFile } from "../open/regular-file.js";
import type { Entry } from "../tree/entry.js";
import { PlainInode } from "../tree/inode.js";
import { ProcFile } from "./proc-file.js";
import type { ProcessView } from "./tasks-view.js";

/** Its positions are addresses, of which the upper half are negative. */
class OpenMemory extends ProcFile {
  protected override readonly leastPosition: number = -(2 ** 63);
}

/** /proc/PID/mem. An open file keeps to the program that ran when it was opened, and is empty once that has gone. */
export class ProcessMemoryFile extends PlainInode {
  constructor(
    inodes: InodeSource,
    private readonly process: ProcessView,
  ) {
    super(S_IFREG | 0o600, inodes);
  }

  override open(entry: Entry, flags: number, caller: Caller | undefined): RegularFile {
    const { process } = this;
    const { space } = process;
    if (!process.isDumpable && caller?.process.pid !== process.pid) fail(EACCES);
    const transfer = (position: number, buffer: Uint8Array, writes: boolean): number => {
      const address = process.abi.kernelBits === 32 ? position >>> 0 : position;
      if (process.space !== space || process.threads.size === 0) return 0;
      if (address < 0 || !Number.isSafeInteger(address)) fail(EIO);
      // A page at a time, since a wider range could move the pages under the buffer.
      let done = 0;
      while (done < buffer.length) {
        const at = address + done;
        const part = buffer.subarray(done, done + PAGE_SIZE - (at % PAGE_SIZE));
        const page = writes ? space.poke(at, part.length) : space.peek(at, part.length);
        if (!page) return done || fail(EIO);
        if (writes) page.set(part);
        else part.set(page);
        done += part.length;
      }
      return done;
    };
    return new OpenMemory(entry, flags, {
      identity: {},
      stat: () => this.metadata,
      change: (attributes) => this.change(attributes),
      read: (position, into) => transfer(position, into, false),
      write: (position, data) => transfer(position, data, true),
      resize: () => {},
      close: () => {},
    });
  }
}
