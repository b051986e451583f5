/** "look" is a stat, or an opening as C libraries do theirs; "read" is one that the program itself chose. */
export type Intent = "look" | "read" | "write";

export interface Denial {
  /** Absolute, in the guest's tree. */
  readonly path: string;
  readonly intent: Intent;
}

const REMEMBERED = 256;

/** The latest paths that failed and that a grant might have made work. */
export class Denials {
  private readonly paths = new Map<string, Intent>();

  note(path: string, intent: Intent): void {
    const earlier = this.paths.get(path);
    this.paths.delete(path);
    this.paths.set(path, earlier === "write" || intent === "look" ? (earlier ?? intent) : intent);
    if (this.paths.size > REMEMBERED) this.paths.delete(this.paths.keys().next().value as string);
  }

  newestFirst(): Denial[] {
    return Array.from(this.paths, ([path, intent]) => ({ path, intent })).reverse();
  }
}
