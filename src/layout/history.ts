import type { AreaState } from "./area.js";
import type { FoundLibrary } from "./libraries.js";
import type { Library } from "./library.js";

/** What the dynamic linker of a process has done so far. */
export interface History {
  /** Modules that are known to have been loaded at start, whether or not a file shows who asked for them. */
  readonly atStart: readonly FoundLibrary[];
  /** All of them, in the order of loading. */
  readonly loaded: readonly FoundLibrary[];
  readonly ids: ReadonlyMap<Library, number>;
  /** Absent for musl, whose area never changes. */
  readonly area?: AreaState;
}
