/** Character devices. None is the host's. */

import { ENOSPC, fail } from "../../abi/errno.js";
import type { Thread } from "../../tasks/thread.js";
import { S_IFCHR } from "../constants.js";
import { OpenFile } from "../open/open-file.js";
import type { Entry } from "../tree/entry.js";
import { type Caller, PlainInode } from "../tree/inode.js";

const MAX_RANDOM_READ = 32 << 20;

export type Opener = (entry: Entry, flags: number, caller: Caller) => OpenFile;

export class Device extends PlainInode {
  constructor(
    time: bigint,
    major: number,
    minor: number,
    private readonly opener: Opener,
  ) {
    super(S_IFCHR | 0o666, time);
    this.metadata.rdev = (major << 8) | minor;
  }

  override open(entry: Entry, flags: number, caller: Caller): OpenFile {
    return this.opener(entry, flags, caller);
  }
}

export class NullDevice extends OpenFile {
  override read(_into: Uint8Array, _thread: Thread): number {
    return 0;
  }

  override write(data: Uint8Array): number {
    return data.length;
  }

  override readAt(_position: number, into: Uint8Array, thread: Thread): number {
    return this.read(into, thread);
  }

  override writeAt(_position: number, data: Uint8Array): number {
    return this.write(data);
  }

  override seek(): number {
    return 0;
  }
}

export class ZeroDevice extends NullDevice {
  override read(into: Uint8Array): number {
    return into.fill(0).length;
  }
}

export class FullDevice extends ZeroDevice {
  override write(): number {
    fail(ENOSPC);
  }
}

export class RandomDevice extends NullDevice {
  override read(into: Uint8Array, thread: Thread): number {
    const part = into.subarray(0, MAX_RANDOM_READ);
    thread.kernel.random.fill(part);
    return part.length;
  }
}
