// The Worker: it does one job, and is then terminated.

import { LIMITS, type Request } from "../recording.js";
import type { GivenFile } from "./files.js";
import { perform } from "./job.js";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** A read costs much the same whatever its size, and the inspector makes many small ones. */
const PAGE = 64 * 1024;
const MOST_PAGES = (LIMITS.fileMiB * 2 ** 20) / PAGE;

const stopper = new AbortController();

addEventListener("message", ({ data }: MessageEvent<Request>): void => {
  if (data === "stop") stopper.abort();
  else void perform({ ...data, files: data.files.map(onDemand) }, (update) => postMessage(update), stopper.signal);
});

/** A core may be far larger than the tab's memory. */
function onDemand(file: File): GivenFile {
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
