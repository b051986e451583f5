import { EINVAL, EISDIR, ENOENT, fail } from "../../abi/errno.js";
import { SEEK_CUR, SEEK_SET } from "../../abi/files/constants.js";
import { Snapshot } from "../base/snapshot.js";
import type { Store } from "../base/store.js";
import type { Entry } from "../tree/entry.js";
import { type Listed, listed } from "../tree/inode.js";
import { OpenFile } from "../tree/open-file.js";

const COST_OF_A_NAME = 128;

/** Reads from a snapshot taken at position 0, so removing files while listing skips nothing. */
export class DirectoryFile extends OpenFile {
  override readonly hasPositions: boolean = true;
  override readonly answersEmpty: boolean = true;
  position: number = 0;
  private readonly snapshot: Snapshot<Listed[]>;

  constructor(entry: Entry, flags: number, snapshots: Store) {
    super(entry, flags);
    this.snapshot = new Snapshot(snapshots);
  }

  listing(): readonly Listed[] {
    const { entry, snapshot } = this;
    if (entry.removed) fail(ENOENT);
    if (snapshot.value && this.position > 0) return snapshot.value;
    const names = [listed(".", entry.inode), listed("..", (entry.parent ?? entry).inode), ...entry.list()];
    return snapshot.replace(names, names.length * COST_OF_A_NAME);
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

  protected override close(): void {
    this.snapshot.discard();
  }
}
