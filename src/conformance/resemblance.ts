import { type KernelRecording, releasesOf } from "./expectation.js";
import type { Bits, Suite } from "./suite.js";

export interface Resemblance {
  /** The recorded releases that fit best: several if the cases run do not tell them apart. */
  readonly releases: readonly string[];
  /** Of the cases `compared`, in which releases differ, the target did as these releases do in `agreeing`. */
  readonly agreeing: number;
  readonly compared: number;
}

type Printed = ReadonlyMap<string, readonly string[]>;

export function resemblance(suite: Suite, bits: Bits, printed: Printed): Resemblance {
  const first = compare(releasesOf(suite, bits), printed);
  // The newer releases were recorded with more cases, which may settle a tie among them.
  const second = compare(first.best, first.unused);
  const releases = (second.best.length > 0 ? second.best : first.best).map(({ release }) => release);
  return { releases, agreeing: first.agreeing + second.agreeing, compared: first.compared + second.compared };
}

interface Comparison extends Omit<Resemblance, "releases"> {
  readonly best: readonly KernelRecording[];
  /** The cases that some of the kernels were not recorded with. */
  readonly unused: Printed;
}

/** Looks only at the lines in which releases differ, so that a target's other faults do not blur the picture. */
function compare(kernels: readonly KernelRecording[], printed: Printed): Comparison {
  const scores = kernels.map(() => 0);
  const unused = new Map(printed);
  let compared = 0;
  for (const [name, actual] of printed) {
    const recorded = kernels.map(({ results }) => results.get(name));
    if (!recorded.every((lines) => lines !== undefined)) continue;
    unused.delete(name);
    const telling = [...actual.keys()].filter((at) => recorded.some((lines) => lines[at] !== recorded[0][at]));
    if (telling.length === 0) continue;
    compared++;
    recorded.forEach((lines, kernel) => {
      if (telling.every((at) => lines[at] === actual[at])) scores[kernel]++;
    });
  }
  const agreeing = Math.max(0, ...scores);
  const fitsNone = compared > 0 && agreeing === 0;
  return { best: kernels.filter((_, kernel) => !fitsNone && scores[kernel] === agreeing), agreeing, compared, unused };
}
