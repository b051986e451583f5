import { LIMITS } from "../recording.js";
import type { GivenFile } from "./files.js";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** A read costs much the same whatever its size, and the inspector makes many small ones. */
const PAGE = 64 * 1024;
const MOST_PAGES = (LIMITS.fileMiB * 2 ** 20) / PAGE;

/** A core may be far larger than the tab's memory. */
export function onDemand(file: File): GivenFile {
  const pages = new Map<number, Uint8Array>();
  const load = (offset: number, length: number): Uint8Array =>
    new Uint8Array(new FileReaderSync().readAsArrayBuffer(file.slice(offset, offset + length)));
  const read = (offset: number, length: number): Uint8Array => {
    const within = offset % PAGE;
    if (within + length > PAGE) return load(offset, length);
    if (pages.size >= MOST_PAGES) pages.clear();
    const page = pages.get(offset - within) ?? load(offset - within, PAGE);
    pages.set(offset - within, page);
    return page.subarray(within, within + length);
  };
  return { name: file.name, size: file.size, read };
}
