import { releasesOf } from "./expectation.js";
import type { Bits, Suite } from "./suite.js";

export interface Resemblance {
  /** The recorded releases that fit best: several if the cases run do not tell them apart. */
  readonly releases: readonly string[];
  /** Of the cases `compared`, in which releases differ, the target did as these releases do in `agreeing`. */
  readonly agreeing: number;
  readonly compared: number;
}

/** Looks only at the lines in which releases differ, so that a target's other faults do not blur the picture. */
export function resemblance(suite: Suite, bits: Bits, printed: ReadonlyMap<string, readonly string[]>): Resemblance {
  const kernels = releasesOf(suite, bits);
  const scores = kernels.map(() => 0);
  let compared = 0;
  for (const [name, actual] of printed) {
    const recorded = kernels.map(({ results }) => results.get(name));
    if (!recorded.every((lines) => lines !== undefined)) continue;
    const telling = [...actual.keys()].filter((at) => recorded.some((lines) => lines[at] !== recorded[0][at]));
    if (telling.length === 0) continue;
    compared++;
    recorded.forEach((lines, kernel) => {
      if (telling.every((at) => lines[at] === actual[at])) scores[kernel]++;
    });
  }
  const agreeing = Math.max(...scores);
  const fitsNone = compared > 0 && agreeing === 0;
  const best = kernels.filter((_, kernel) => !fitsNone && scores[kernel] === agreeing);
  return { releases: best.map(({ release }) => release), agreeing, compared };
}
