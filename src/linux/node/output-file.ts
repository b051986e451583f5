import fs from "node:fs";
import { dirname } from "node:path";
import { codeOf } from "./host-errors.js";
import { atName, closing, type HostPaths, hostError, inFolder, isDescriptor, openFile } from "./host-paths.js";

const { O_WRONLY, O_CREAT, O_EXCL, O_TRUNC, O_NONBLOCK, W_OK, X_OK } = fs.constants;

/** A file that the user named for the runner to write, such as a core. Nothing is touched until `write`. */
export class OutputFile {
  /** What had the name before the guest started. */
  private readonly original: fs.Stats | undefined;
  /** Settled at the start, so no link that is made later counts. */
  private readonly real: string;

  /** Call it before the guest starts. It throws the host's error if the file could not be written. */
  constructor(
    readonly path: string,
    private readonly paths: HostPaths,
  ) {
    const real = paths.locate(path, true);
    const stats = look(real);
    if (stats?.isDirectory() || path.endsWith("/")) throw hostError("EISDIR", "it is a folder");
    const isGranted = paths.isGranted(real);
    if (isGranted && (stats?.isBlockDevice() || stats?.isCharacterDevice()))
      throw hostError("EPERM", "it is a device in a --dir, and a guest may have moved it there");
    if (stats && !stats.isSymbolicLink()) atName(real, (name) => fs.accessSync(name, W_OK));
    if (!stats || (isGranted && !stats.isFIFO()))
      inFolder(dirname(real), (pathOf) => fs.accessSync(pathOf("."), W_OK | X_OK));
    this.original = stats;
    this.real = real;
  }

  /** Replaces the contents with what `fill` writes to the descriptor, which may be one that does not block. */
  write(fill: (fd: number) => void): void {
    closing(this.open(), fill);
  }

  private open(): number {
    const { real, original } = this;
    if (!this.paths.isGranted(real)) return openFile(real, O_WRONLY | O_CREAT | O_TRUNC);
    const stats = look(real);
    // A guest can move a FIFO that nobody reads, so even the one that was there is not waited for.
    if (stats?.isFIFO() && original?.isFIFO() && stats.ino === original.ino)
      return openFile(real, O_WRONLY | O_NONBLOCK);
    // As in Linux's own dumps, whatever has the name is removed: it may be a link of either kind.
    if (stats) atName(real, fs.unlinkSync);
    return openFile(real, O_WRONLY | O_CREAT | O_EXCL);
  }
}

/** Synchronous, even where the descriptor does not block. */
export function writeAll(fd: number, bytes: Uint8Array, position?: number): void {
  for (let at = 0; at < bytes.length; ) {
    try {
      at += fs.writeSync(fd, bytes, at, bytes.length - at, position === undefined ? null : position + at);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

function look(real: string): fs.Stats | undefined {
  return atName(real, (name) =>
    isDescriptor(real) ? fs.statSync(name) : fs.lstatSync(name, { throwIfNoEntry: false }),
  );
}
