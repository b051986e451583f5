import {
  appendFileSync,
  closeSync,
  constants,
  fstatSync,
  mkdtempSync,
  openSync,
  readSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Store } from "../../compression/index.js";
import type { ByteSource } from "../../elf/index.js";
import { InspectError } from "../error.js";
import type { FoundFile } from "../finder.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EACCES: "permission denied",
};

export function errorCode(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}

/** Reads up to `length` bytes; fewer only where the file ends. */
export function readAt(descriptor: number, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  let done = 0;
  while (done < length) {
    const count = readSync(descriptor, bytes, done, length - done, offset + done);
    if (count === 0) break;
    done += count;
  }
  return bytes.subarray(0, done);
}

export function sourceOf(path: string, descriptor: number): ByteSource {
  const { size } = fstatSync(descriptor);
  const read = (offset: number, length: number): Uint8Array =>
    reading(path, () => readAt(descriptor, offset, Math.max(0, Math.min(length, size - offset))));
  return { size, read };
}

/** The files of one inspection, which are closed together. */
export class OpenFiles {
  readonly #descriptors: number[] = [];
  readonly #found = new Map<string, ByteSource | undefined>();

  static during<T>(work: (files: OpenFiles) => T): T {
    const files = new OpenFiles();
    try {
      return work(files);
    } finally {
      for (const descriptor of files.#descriptors) closeSync(descriptor);
    }
  }

  descriptor(path: string, flags: number | string): number {
    const descriptor = openSync(path, flags);
    this.#descriptors.push(descriptor);
    return descriptor;
  }

  /** Opens a file that the user named. */
  open(path: string): ByteSource {
    return reading(path, () => {
      // A core can name any path, and merely opening a device or a pipe can block or act.
      const status = statSync(path);
      if (!status.isFile()) throw new Error(status.isDirectory() ? "it is a folder" : "not a regular file");
      return sourceOf(path, this.descriptor(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0)));
    });
  }

  /** Opens a file that may well not be there. However many paths lead to a file, it takes one descriptor. */
  find(path: string): FoundFile | undefined {
    const identity = identityOf(path);
    if (identity === undefined) return undefined;
    if (!this.#found.has(identity))
      this.#found.set(
        identity,
        unlessUnreachable(() => this.open(path)),
      );
    const source = this.#found.get(identity);
    return source && { path, source, identity };
  }

  /** A temporary file with no name, so that nothing is left behind however the process ends. */
  temporaryStore(): Store {
    const descriptor = unpacking(() => {
      const folder = mkdtempSync(join(tmpdir(), "threadarea-"));
      try {
        return this.descriptor(join(folder, "core"), "ax+");
      } finally {
        rmSync(folder, { recursive: true });
      }
    });
    let size = 0;
    return (bytes: Uint8Array) => {
      const start = size;
      unpacking(() => appendFileSync(descriptor, bytes));
      size += bytes.length;
      return readerFrom(descriptor, start);
    };
  }
}

export function identityOf(path: string): string | undefined {
  const status = unlessUnreachable(() => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return status && `${status.dev} ${status.ino}`;
}

/** A path that came from a file may be too long, loop, or lead through a folder that cannot be entered. */
export function unlessUnreachable<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

function readerFrom(descriptor: number, start: number): ByteSource["read"] {
  return (offset: number, length: number) => readAt(descriptor, start + offset, length);
}

export function reading<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new InspectError(`${path}: ${REASONS[errorCode(error)] ?? (error as Error).message}`);
  }
}

function unpacking<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new InspectError(`cannot unpack the core in ${tmpdir()} (${errorCode(error)}): set TMPDIR to another folder`);
  }
}
