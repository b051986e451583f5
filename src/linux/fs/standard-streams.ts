import { O_LARGEFILE, O_RDONLY, O_RDWR, O_WRONLY, PIPEFS_MAGIC, SEEK_SET } from "../abi/files/constants.js";
import type { Stall } from "../base/stall.js";
import type { InodeSource } from "./base/inode-source.js";
import { RegularFile } from "./open/regular-file.js";
import { StallingSink } from "./open/stalling-sink.js";
import { InputSource, OutputSink, type Sink, type Source, StreamInode } from "./open/streams.js";
import type { FileHost, FileOptions, HostStream } from "./options.js";
import { Console } from "./terminal/console.js";
import type { Jobs } from "./terminal/jobs.js";
import { Entry } from "./tree/entry.js";
import type { OpenFile } from "./tree/open-file.js";

/** Descriptors 0, 1 and 2 of the first program. What the embedder gives comes before what the host has. */
export class StandardStreams {
  readonly console: Console | undefined;
  private readonly streams: HostStream[];
  private readonly ports: (Source | Sink)[];
  private input: OpenFile | undefined;

  constructor(
    machine: Jobs & { readonly stall: Stall },
    private readonly inodes: InodeSource,
    { stdin, stdout, stderr, terminal }: FileOptions,
    host: FileHost | undefined,
  ) {
    const { stall } = machine;
    const paced = (sink: Sink): Sink => (stall.isEnabled ? new StallingSink(sink, stall) : sink);
    const keyboard = new InputSource(stdin ?? "");
    const screen = new OutputSink(stdout);
    this.ports = [keyboard, screen, new OutputSink(stderr)];
    this.streams = [stdin, stdout, stderr].map((given, fd) => {
      const stream = terminal ? "console" : (given === undefined && host?.streams?.[fd]) || this.ports[fd];
      return stream !== "console" && "write" in stream ? paced(stream) : stream;
    });
    const connection = terminal ? { keyboard, screen, ...terminal } : host?.console;
    this.console = connection && new Console(machine, inodes, connection, paced(connection.screen));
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
      const inode = new StreamInode(this.inodes, stream);
      return inode.open(
        Entry.nameless(inode, `pipe:[${inode.stat().ino}]`, PIPEFS_MAGIC),
        fd === 0 ? O_RDONLY : O_WRONLY,
      );
    });
    this.input = files[0];
    return files;
  }

  async close(): Promise<void> {
    await this.console?.disconnect();
    for (const port of this.ports) port.close();
  }
}
