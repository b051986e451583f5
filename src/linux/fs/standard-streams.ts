import type { Kernel } from "../tasks/kernel.js";
import { O_LARGEFILE, O_RDONLY, O_RDWR, O_WRONLY, SEEK_SET } from "./constants.js";
import type { OpenFile } from "./open/open-file.js";
import { RegularFile } from "./open/regular-file.js";
import type { FileHost, FileOptions, HostStream } from "./options.js";
import { InputSource, OutputSink, type Sink, type Source, StreamInode } from "./streams.js";
import { Console } from "./terminal/console.js";
import { Entry } from "./tree/entry.js";

/** Descriptors 0, 1 and 2 of the first program. What the embedder gives comes before what the host has. */
export class StandardStreams {
  readonly console: Console | undefined;
  private readonly streams: HostStream[];
  private readonly ports: (Source | Sink)[];
  private input: OpenFile | undefined;

  constructor(
    kernel: Kernel,
    private readonly time: bigint,
    { stdin, stdout, stderr, terminal }: FileOptions,
    host: FileHost | undefined,
  ) {
    const keyboard = new InputSource(stdin ?? "");
    const screen = new OutputSink(stdout);
    this.ports = [keyboard, screen, new OutputSink(stderr)];
    this.streams = [stdin, stdout, stderr].map((given, fd) => {
      return terminal ? "console" : (given === undefined && host?.streams?.[fd]) || this.ports[fd];
    });
    const connection = terminal ? { keyboard, screen, ...terminal } : host?.console;
    this.console = connection && new Console(kernel, time, connection);
  }

  /** How far a standard input that is a regular file was read. */
  get inputPosition(): number | undefined {
    return this.input instanceof RegularFile ? this.input.position : undefined;
  }

  /** `consoleEntry` is /dev/pts/0. */
  open(consoleEntry: Entry | undefined): OpenFile[] {
    const files = this.streams.map((stream, fd) => {
      if (stream === "console") return (consoleEntry as Entry).inode.open(consoleEntry as Entry, O_RDWR, undefined);
      if ("file" in stream) {
        const entry = new Entry(stream.file, { readOnly: true }, "/dev/stdin");
        const file = stream.file.open(entry, O_RDONLY | O_LARGEFILE, undefined);
        file.seek(stream.position, SEEK_SET);
        return file;
      }
      const inode = new StreamInode(this.time, stream);
      return inode.open(Entry.nameless(inode, `pipe:[${inode.stat().ino}]`), fd === 0 ? O_RDONLY : O_WRONLY);
    });
    this.input = files[0];
    return files;
  }

  async close(): Promise<void> {
    await this.console?.disconnect();
    for (const port of this.ports) port.close();
  }
}
