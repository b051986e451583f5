import fs from "node:fs";
import { PAGE_SIZE } from "../../cpu/index.js";
import type { Contents } from "../fs/open/regular-file.js";
import type { Attributes, Stat } from "../fs/tree/inode.js";
import { type HostDescriptor, type HostDisk, withoutSetId } from "./host-disk.js";
import { onHost } from "./host-errors.js";
import type { FilePages } from "./kept-pages.js";

/**
 * A regular file of the host's, open. Its descriptor never has O_APPEND, with which the host would ignore the position
 * of every write, and which Node cannot take off again. Appending goes through a second one.
 */
export class HostContents implements Contents {
  readonly identity: object;
  private readonly fd: number;
  /** Null once it is known that there can be none. */
  private appender: HostDescriptor | null | undefined;

  constructor(
    private readonly disk: HostDisk,
    private readonly descriptor: HostDescriptor,
    private readonly openAppender?: () => HostDescriptor | undefined,
    private readonly pages?: FilePages,
  ) {
    this.fd = descriptor.fd;
    this.identity = descriptor.identity;
  }

  stat(): Stat {
    return this.disk.toStat(onHost(() => fs.fstatSync(this.fd, { bigint: true })));
  }

  change(attributes: Attributes): void {
    this.disk.recent.forget();
    const { mode } = attributes;
    const times = timesOf(attributes, this);
    if (mode !== undefined) onHost(() => fs.fchmodSync(this.fd, withoutSetId(mode)));
    if (times) onHost(() => fs.futimesSync(this.fd, ...times));
  }

  read(position: number, into: Uint8Array): number {
    return onHost(() => fs.readSync(this.fd, into, 0, into.length, position));
  }

  readMapped(position: number, into: Uint8Array): number {
    const { pages } = this;
    if (!pages || into.length !== PAGE_SIZE) return this.read(position, into);
    return this.disk.keptPages.fill(pages, position, into, () => this.read(position, into));
  }

  write(position: number, data: Uint8Array): number {
    this.disk.keptPages.noteWrite(this.descriptor.key);
    return onHost(() => fs.writeSync(this.fd, data, 0, data.length, position));
  }

  append(data: Uint8Array): number | undefined {
    if (this.appender === undefined) this.appender = this.openAppender?.() ?? null;
    const { appender } = this;
    return appender ? onHost(() => fs.writeSync(appender.fd, data)) : undefined;
  }

  resize(size: number): void {
    this.disk.keptPages.noteWrite(this.descriptor.key);
    onHost(() => fs.ftruncateSync(this.fd, size));
  }

  sync(): void {
    onHost(() => fs.fsyncSync(this.fd));
  }

  close(): void {
    this.appender?.close();
    this.descriptor.close();
  }
}

/** The two times as Node takes them, if either changes. Strings, because it reads a negative number as "now". */
export function timesOf({ atime, mtime }: Attributes, file: { stat(): Stat }): [string, string] | undefined {
  if (atime === undefined && mtime === undefined) return undefined;
  // Node cuts times down to microseconds, so half of one keeps a rounding error from losing a whole one.
  const seconds = (time: bigint): string => String((Number(time / 1000n) + (time < 0n ? 0 : 0.5)) / 1e6);
  return [seconds(atime ?? file.stat().atime), seconds(mtime ?? file.stat().mtime)];
}
