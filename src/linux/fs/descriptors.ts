import { EBADF, EMFILE, fail } from "../abi/errno.js";
import { O_PATH } from "../abi/files/constants.js";
import type { Locks } from "./locks.js";
import type { OpenFile } from "./tree/open-file.js";

export interface Descriptor {
  readonly file: OpenFile;
  closeOnExec: boolean;
}

/** A table of file descriptors. It is also the owner of POSIX record locks. */
export class Descriptors {
  /** The threads that share the table. */
  users: number = 1;
  private readonly table: (Descriptor | undefined)[] = [];

  constructor(private readonly locks: Locks) {}

  /** Every open descriptor is below this. */
  get size(): number {
    return this.table.length;
  }

  find(fd: number): Descriptor | undefined {
    return this.table[fd];
  }

  /** Takes O_PATH descriptors too. */
  descriptor(fd: number): Descriptor {
    return this.table[fd] ?? fail(EBADF);
  }

  get(fd: number): OpenFile {
    const { file } = this.descriptor(fd);
    if (file.flags & O_PATH) fail(EBADF);
    return file;
  }

  numbers(): number[] {
    return this.table.flatMap((descriptor, fd) => (descriptor ? [fd] : []));
  }

  lowestFree(from: number, limit: number): number {
    let fd = from;
    while (this.table[fd]) fd++;
    return fd < limit ? fd : fail(EMFILE);
  }

  /** Takes over one reference to `file`, and closes what was there. */
  set(fd: number, file: OpenFile, closeOnExec: boolean): void {
    if (this.table[fd]) this.close(fd);
    this.table[fd] = { file, closeOnExec };
  }

  close(fd: number): void {
    const { file } = this.descriptor(fd);
    this.table[fd] = undefined;
    this.locks.releaseAll(file, this);
    file.release();
  }

  copy(): Descriptors {
    const copy = new Descriptors(this.locks);
    this.table.forEach((descriptor, fd) => {
      if (descriptor) copy.set(fd, descriptor.file.retain(), descriptor.closeOnExec);
    });
    return copy;
  }

  release(): void {
    if (--this.users === 0) for (const fd of this.numbers()) this.close(fd);
  }
}
