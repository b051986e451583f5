import { EINVAL, fail } from "../../abi/errno.js";
import { SEEK_CUR, SEEK_SET } from "../../abi/files/constants.js";
import type { Caller } from "../base/caller.js";
import { RegularFile } from "../open/regular-file.js";

/** An open file of /proc. Nothing is stored, so it has no end to seek or append to, and no limit on size applies. */
export class ProcFile extends RegularFile {
  protected readonly leastPosition: number = 0;

  override readAt(position: number, into: Uint8Array): number {
    return this.contents.read(position, into);
  }

  override writeAt(position: number, data: Uint8Array): number {
    return this.contents.write(position, data);
  }

  override write(data: Uint8Array): number {
    const count = this.writeAt(this.position, data);
    this.position += count;
    return count;
  }

  override append(data: Uint8Array, _caller: Caller, moves: boolean): number {
    return moves ? this.write(data) : fail(EINVAL);
  }

  override seek(offset: number, whence: number): number {
    const position = whence === SEEK_CUR ? this.position + offset : offset;
    if (position < this.leastPosition || (whence !== SEEK_SET && whence !== SEEK_CUR)) fail(EINVAL);
    this.position = position;
    return position;
  }
}
