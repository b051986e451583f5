import { ETXTBSY, fail } from "../../abi/errno.js";
import type { RegularFile } from "./regular-file.js";

/** A file cannot run while it is open for writing, nor be opened for writing while it runs. */
export class BusyFiles {
  private readonly uses = new WeakMap<object, { writing: number; running: number }>();

  /** The use lasts until `file` is closed. */
  claim(file: RegularFile, use: "writing" | "running"): void {
    const { identity } = file.contents;
    const uses = this.uses.get(identity) ?? { writing: 0, running: 0 };
    if (uses[use === "writing" ? "running" : "writing"] > 0) fail(ETXTBSY);
    this.uses.set(identity, uses);
    uses[use]++;
    file.onClose(() => uses[use]--);
  }
}
