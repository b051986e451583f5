import fs from "node:fs";
import { S_IFREG, W_OK } from "../abi/files/constants.js";
import { RegularFile } from "../fs/open/regular-file.js";
import type { Entry } from "../fs/tree/entry.js";
import { Inode, type Stat } from "../fs/tree/inode.js";
import { HostContents } from "./host-contents.js";
import type { HostDisk } from "./host-disk.js";
import { attempt } from "./host-errors.js";

/** A standard input that is a regular file, which the guest can seek in and map. */
export class HostInputFile extends Inode {
  readonly type: number = S_IFREG;
  private readonly contents: HostContents;

  private constructor(
    disk: HostDisk,
    readonly position: number,
  ) {
    super();
    this.contents = new HostContents(disk, { fd: 0, identity: this, key: "input", close: () => {} });
  }

  /** Node has no lseek(2), so only on Linux can it be known where the input starts. */
  static find(disk: HostDisk): HostInputFile | undefined {
    if (!attempt(() => fs.fstatSync(0).isFile())) return undefined;
    const position = attempt(() => /^pos:\s*(\d+)/m.exec(fs.readFileSync("/proc/self/fdinfo/0", "latin1")));
    return position ? new HostInputFile(disk, Number(position[1])) : undefined;
  }

  stat(): Stat {
    return this.contents.stat();
  }

  override permits(access: number): boolean {
    return !(access & W_OK);
  }

  override open(entry: Entry, flags: number): RegularFile {
    return new RegularFile(entry, flags, this.contents);
  }

  /** Leaves the host's position where the guest left its own, for the next reader. */
  advanceTo(position: number): void {
    const scratch = Buffer.allocUnsafe(0x40000);
    for (let left = position - this.position; left > 0; ) {
      const count = attempt(() => fs.readSync(0, scratch, 0, Math.min(left, scratch.length), null));
      if (!count) return;
      left -= count;
    }
  }
}
