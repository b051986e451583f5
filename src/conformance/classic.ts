// Linux 3.17 and 3.19 were recorded with the programs in guests/probes/classic, each of which runs several cases.
// The probes include those programs' code, so the recordings only need cutting into cases.

import type { Recording } from "./recording.js";
import type { Architecture, SuiteFiles } from "./suite.js";

/** The cases of each program, in the order in which it ran them. */
const PROGRAMS: Partial<Record<Architecture, Record<string, readonly string[]>>> = {
  i386: {
    "x86-slots": [
      "start-selectors",
      "allocate-three",
      "slot-range",
      "null-pointer",
      "clear-read-back",
      "refuse-kinds",
      "refresh-gs",
      "refresh-cleared-gs",
      "segment-two-at-once",
      "clone-settls-process",
    ],
    "x86-history": [
      "clear-with-lm",
      "clear-with-padding",
      "clear-all-zero",
      "clear-all-zero-read-back",
      "refuse-kinds", // Two programs ran the same three calls.
      "segment-access-rights",
      "refresh-fs",
      "switch-es",
    ],
    "x86-flags": ["flags-without-extent", "flags-with-extent"],
  },
  x86_64: {
    "x64-prctl": ["entry-int-0x80", "prctl-low-base-and-slots", "prctl-high-base-and-slots", "prctl-against-slot"],
  },
};

const OLD_KERNELS = [
  { release: "3.19", bits: 64, machine: "x86_64" },
  { release: "3.17", bits: 64, machine: "x86_64" },
  { release: "3.17", bits: 32, machine: "i386" },
];

/** A case prints as many lines on every kernel, so `current` shows where to cut. */
export function classicRecordings(arch: Architecture, current: readonly Recording[], files: SuiteFiles): Recording[] {
  const programs = PROGRAMS[arch];
  return OLD_KERNELS.flatMap((kernel) => {
    const model = current.find(({ bits }) => bits === kernel.bits);
    if (!programs || !model) return [];
    const { release, bits, machine } = kernel;
    const results = new Map<string, string[]>();
    for (const [program, names] of Object.entries(programs)) {
      const lines = files.read(`probes/classic/recordings/${program}.${release}-${machine}.txt`).split(/\r?\n/);
      for (const name of names) results.set(name, lines.splice(0, model.results.get(name)?.length));
    }
    return { source: `Linux ${release}.0 ${machine}`, release, bits, results };
  });
}
