/** Programs built without large-file support fail on numbers that do not fit 32 bits. Those above this are made up. */
const LARGEST_KEPT = 0xf0000000n;
const FIRST_MADE_UP = 0xffffffff;
/** Keeps the table within the runner's heap. */
const MOST_RENUMBERED = 1 << 20;

/** The inode numbers that the guest sees for the host's files. */
export class HostInodeNumbers {
  private readonly madeUp = new Map<string, number>();
  private count = 0;

  /** With `renumbers`, files are numbered in the order in which the guest meets them, which is the same in every run. */
  constructor(private readonly renumbers: boolean) {}

  /** `key` names the file on any device. */
  of(key: string, ino: bigint): number {
    const known = this.madeUp.get(key);
    if (known !== undefined) return known;
    if (ino <= LARGEST_KEPT && !(this.renumbers && this.count < MOST_RENUMBERED)) return Number(ino);
    const number = FIRST_MADE_UP - this.count++;
    this.madeUp.set(key, number);
    return number;
  }

  /** For a new file, which may or may not have got the host's number of one that was removed. */
  forget(key: string): void {
    this.madeUp.delete(key);
  }
}
