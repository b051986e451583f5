/** The pages of files that are mapped as shared, by the file's identity. They may be ahead of the file itself. */
export interface MappedPages {
  /** Brings a range of the file, or all of it, up to date. */
  flush(identity: object, start?: number, end?: number): void;
  /** Brings the pages up to date with a write to the file. */
  changed(identity: object, position: number, data: Uint8Array): void;
  /** Writes back the pages from the one at `position` on, and has their next use read the file again. */
  evictFrom(identity: object, position: number): void;
}

/** The thread that makes a call, as files see it. There is none while the first program is being found. */
export interface Caller {
  readonly tid: number;
  readonly abi: { readonly littleEndian: boolean };
  readonly process: {
    readonly pid: number;
    readonly abi: { describeProcessors(count: number): string };
    readonly group: number;
    readonly session: number;
    /** No shell is left that could continue it if it stopped. */
    readonly isGroupOrphaned: boolean;
    readonly limits: { soft(resource: number): number };
  };
  readonly kernel: { readonly sharedPages: MappedPages };
  raise(signal: number): void;
  ignoresOrBlocks(signal: number): boolean;
}
