import { EBADF, ETOOMANYREFS, fail } from "../../abi/errno.js";
import type { OpenFile } from "../tree/open-file.js";

/** A file that holds others for whoever reads it. */
export interface Carrier extends OpenFile {
  /** What holds a connection until it is accepted. */
  readonly listener: Carrier | undefined;
  discardInput(): void;
}

/** The files that have been sent over sockets and not yet received. */
export class FilesInFlight {
  /** For each file, a carrier for each time that it was sent. */
  private readonly carriers = new Map<OpenFile, Carrier[]>();
  private total: number = 0;
  private readonly dropped: [OpenFile, Carrier][] = [];
  private readonly suspects: Carrier[] = [];
  private settling: boolean = false;

  /** As in Linux, it is the count before this message that must be within `limit`. */
  add(files: readonly OpenFile[], carrier: Carrier, limit: number): void {
    if (files.length > 0 && this.total > limit) fail(ETOOMANYREFS);
    if (files.some((file) => file.closed)) fail(EBADF);
    for (const file of files) this.carriers.set(file.retain(), [...(this.carriers.get(file) ?? []), carrier]);
    this.total += files.length;
  }

  drop(files: readonly OpenFile[], carrier: Carrier): void {
    for (const file of files) this.dropped.push([file, carrier]);
    this.settle();
  }

  /** Told whenever a carrier loses a reference, which may have been the last way into a cycle. */
  noteRelease(carrier: Carrier): void {
    if (!this.carriers.has(carrier)) return;
    this.suspects.push(carrier);
    this.settle();
  }

  /** Closing a carrier drops more files. A loop, as they can nest deeper than the host's stack. */
  private settle(): void {
    if (this.settling) return;
    this.settling = true;
    const { dropped, suspects } = this;
    while (dropped.length > 0 || suspects.length > 0) {
      const next = dropped.pop();
      if (next) this.release(...next);
      else this.collect(suspects.pop() as Carrier);
    }
    this.settling = false;
  }

  private release(file: OpenFile, carrier: Carrier): void {
    const carriers = this.carriers.get(file) as Carrier[];
    carriers.splice(carriers.indexOf(carrier), 1);
    if (carriers.length === 0) this.carriers.delete(file);
    this.total--;
    file.release();
  }

  /** Empties `suspect` and all that carry it, however indirectly, unless a process has one of them. */
  private collect(suspect: Carrier): void {
    const around = new Set([suspect]);
    for (const carrier of around) {
      const holders = carrier.listener ? [carrier.listener] : (this.carriers.get(carrier) ?? []);
      if (holders.length < carrier.referenceCount) return;
      for (const holder of holders) around.add(holder);
    }
    for (const carrier of around) carrier.discardInput();
  }
}
