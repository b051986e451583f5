import { EBADF, ETOOMANYREFS, fail } from "../../abi/errno.js";
import type { OpenFile } from "../tree/open-file.js";

/** A file that holds others for whoever reads it. */
export interface Carrier extends OpenFile {
  carried(): OpenFile[];
  discardInput(): void;
}

/** The files that have been sent over sockets and not yet received. */
export class FilesInFlight {
  private readonly counts = new Map<OpenFile, number>();
  private total: number = 0;
  private readonly unreleased: OpenFile[] = [];
  private settling: boolean = false;

  constructor(private readonly isCarrier: (file: OpenFile) => file is Carrier) {}

  /** As in Linux, it is the count before this message that must be within `limit`. */
  add(files: readonly OpenFile[], limit: number): void {
    if (files.length > 0 && this.total > limit) fail(ETOOMANYREFS);
    if (files.some((file) => file.closed)) fail(EBADF);
    for (const file of files) this.counts.set(file.retain(), (this.counts.get(file) ?? 0) + 1);
    this.total += files.length;
  }

  drop(files: readonly OpenFile[]): void {
    if (files.length === 0) return;
    for (const file of files) this.unreleased.push(file);
    this.settle();
  }

  /** Told whenever a carrier loses a reference, which may have been the last way into a cycle. */
  noteRelease(carrier: Carrier): void {
    if (this.isOnlyInFlight(carrier)) this.settle();
  }

  /** Closing a carrier drops more files. A loop, as they can nest deeper than the host's stack. */
  private settle(): void {
    if (this.settling) return;
    this.settling = true;
    do {
      for (let file = this.unreleased.pop(); file; file = this.unreleased.pop()) this.release(file);
      for (const carrier of this.unreachable()) carrier.discardInput();
    } while (this.unreleased.length > 0);
    this.settling = false;
  }

  private release(file: OpenFile): void {
    const count = (this.counts.get(file) as number) - 1;
    if (count > 0) this.counts.set(file, count);
    else this.counts.delete(file);
    this.total--;
    file.release();
  }

  private isOnlyInFlight(file: OpenFile): boolean {
    return this.counts.get(file) === file.referenceCount;
  }

  /** The carriers that only hold one another, so that no process can ever receive them. */
  private unreachable(): Carrier[] {
    const suspects = [...this.counts.keys()].filter(this.isCarrier).filter((file) => this.isOnlyInFlight(file));
    const heldBySuspects = new Map<OpenFile, number>();
    for (const file of suspects.flatMap((suspect) => suspect.carried()))
      heldBySuspects.set(file, (heldBySuspects.get(file) ?? 0) + 1);
    const reached = new Set(suspects.filter((suspect) => heldBySuspects.get(suspect) !== suspect.referenceCount));
    for (const carrier of reached)
      for (const file of carrier.carried()) if (this.isCarrier(file) && this.isOnlyInFlight(file)) reached.add(file);
    return suspects.filter((suspect) => !reached.has(suspect));
  }
}
