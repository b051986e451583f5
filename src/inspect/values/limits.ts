// A target's pointers and lengths are untrusted. docs/inspect-values.md states these limits.

export interface Limits {
  /** Members and elements in one value. */
  readonly parts: number;
  /** Elements of one vector or slice. */
  readonly elements: number;
  /** Pointers followed one after another. */
  readonly pointers: number;
  /** Of one string behind a pointer. */
  readonly textBytes: number;
  /** Of bytes that have no type, and of the whole value, in `display`. */
  readonly shownBytes: number;
  readonly shownCharacters: number;
}

/** This many parts of a variable itself do not count towards the report's total. */
export const FREE_PARTS = 4096;

const IN_A_LISTING: Limits = {
  parts: FREE_PARTS,
  elements: 200,
  pointers: 8,
  textBytes: 4096,
  shownBytes: 16,
  shownCharacters: 100,
};

const BY_NAME: Limits = {
  parts: 2 ** 20,
  elements: 2 ** 20,
  pointers: 64,
  textBytes: 2 ** 24,
  shownBytes: 2 ** 24,
  shownCharacters: Number.POSITIVE_INFINITY,
};

/** What one report may still read, over all its threads and variables. */
export class ReadBudget {
  readonly limits: Limits;
  bytesLeft = 2 ** 25;
  #partsLeft = 2 ** 21;

  constructor(readonly isByName: boolean) {
    this.limits = isByName ? BY_NAME : IN_A_LISTING;
  }

  takePart(): boolean {
    return this.#partsLeft-- > 0;
  }
}
