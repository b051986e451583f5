import { ANON_INODE_FS_MAGIC, O_RDWR } from "../../abi/files/constants.js";
import type { WaitQueue } from "../../base/wait.js";
import { ANONYMOUS_INODE } from "../base/inode-source.js";
import { Entry } from "../tree/entry.js";
import { PlainInode } from "../tree/inode.js";
import { WaitableFile } from "../tree/open-file.js";

/** A file that is only a way to wait for something, such as an eventfd. */
export class AnonymousFile extends WaitableFile {
  override readonly answersEmpty: boolean = true;

  constructor(kind: string, flags: number, queue?: WaitQueue) {
    super(
      Entry.nameless(new PlainInode(0o600, ANONYMOUS_INODE), `anon_inode:[${kind}]`, ANON_INODE_FS_MAGIC),
      flags | O_RDWR,
      queue,
    );
  }

  override seek(): number {
    return 0;
  }
}
