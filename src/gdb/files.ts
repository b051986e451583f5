import type { Debuggee } from "../linux/run/debuggee.js";
import { bytesOf, parseNumbers, portion, textFromHex, toBinary } from "./packets.js";

const MAX_OPEN = 1024;
const FAILURE = { missing: "F-1,2", badDescriptor: "F-1,9", tooMany: "F-1,18", readOnly: "F-1,1e" } as const;
/** The protocol's struct stat. */
const STAT = { length: 64, mode: 8, size: 28 } as const;
const READABLE_FILE = 0o100444;

/** Lets gdb read what the guest can, so that it finds the program and its libraries without being told where. */
export class RemoteFiles {
  private readonly opened = new Map<number, Uint8Array>();
  private nextDescriptor = 1;

  constructor(private readonly source: Pick<Debuggee, "readFile" | "readLink">) {}

  serve(operation: string, text: string): string {
    if (operation === "setfs") return "F0";
    if (operation === "open") return this.open(text);
    if (operation === "readlink") return this.readLink(text);
    if (!["pread", "fstat", "close"].includes(operation)) return "";
    const [descriptor, length, offset] = parseNumbers(text, operation === "pread" ? 3 : 1);
    const contents = this.opened.get(descriptor);
    if (!contents) return FAILURE.badDescriptor;
    if (operation === "pread") return withData(portion(contents, offset, length));
    if (operation === "fstat") return withData(statOf(contents));
    this.opened.delete(descriptor);
    return "F0";
  }

  private readLink(path: string): string {
    const target = this.source.readLink(textFromHex(path));
    return target === undefined ? FAILURE.missing : withData(bytesOf(target));
  }

  private open(text: string): string {
    const [path, flags] = text.split(",");
    if (flags !== "0") return FAILURE.readOnly;
    if (this.opened.size >= MAX_OPEN) return FAILURE.tooMany;
    const contents = this.source.readFile(textFromHex(path));
    if (!contents) return FAILURE.missing;
    this.opened.set(this.nextDescriptor, contents);
    return `F${(this.nextDescriptor++).toString(16)}`;
  }
}

function withData(bytes: Uint8Array): string {
  return `F${bytes.length.toString(16)};${toBinary(bytes)}`;
}

function statOf(contents: Uint8Array): Uint8Array {
  const stat = new DataView(new ArrayBuffer(STAT.length));
  stat.setUint32(STAT.mode, READABLE_FILE);
  stat.setBigUint64(STAT.size, BigInt(contents.length));
  return new Uint8Array(stat.buffer);
}
