import { EINVAL, EISDIR, ENOENT, fail } from "../../errno.js";
import { SEEK_CUR, SEEK_SET } from "../constants.js";
import { type Listed, listed } from "../tree/inode.js";
import { OpenFile } from "./open-file.js";

/** Reads from a snapshot taken at position 0, so removing files while listing skips nothing. */
export class DirectoryFile extends OpenFile {
  position: number = 0;
  private snapshot: Listed[] | undefined;

  listing(): readonly Listed[] {
    const { entry } = this;
    if (entry.removed) fail(ENOENT);
    if (!this.snapshot || this.position === 0) {
      this.snapshot = [listed(".", entry.inode), listed("..", (entry.parent ?? entry).inode), ...entry.list()];
    }
    return this.snapshot;
  }

  override read(): number {
    fail(EISDIR);
  }

  override readAt(): number {
    fail(EISDIR);
  }

  override seek(offset: number, whence: number): number {
    const position = whence === SEEK_CUR ? this.position + offset : offset;
    if (position < 0 || (whence !== SEEK_SET && whence !== SEEK_CUR)) fail(EINVAL);
    this.position = position;
    return position;
  }
}
