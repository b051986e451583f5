import type { Recording } from "./recording.js";
import type { Bits, Suite } from "./suite.js";

/** No change in Linux known since this release affects a case. */
export const MODERN_SINCE = "4.15";

export interface Expectation {
  readonly lines: readonly string[];
  readonly source: string;
}

export interface Reference {
  readonly bits: Bits;
  /** Any modern kernel, if left out. */
  readonly release?: string;
}

type KernelRecording = Recording & { readonly release: string };

/** Orders releases by their first two numbers. In those recorded, the third only counts stable updates. */
function rank(release: string): number {
  const [major, minor] = Array.from(release.matchAll(/\d+/g), ([digits]) => Number(digits));
  return major * 1000 + minor;
}

export function sameLines(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((line, index) => line === b[index]);
}

/** One recording for each release of this width, oldest first. */
export function releasesOf({ recordings }: Suite, bits: Bits): KernelRecording[] {
  return recordings
    .filter((recording): recording is KernelRecording => recording.bits === bits)
    .filter(({ release }, index, all) => all.findIndex((other) => other.release === release) === index)
    .sort((a, b) => rank(a.release) - rank(b.release));
}

/** What a case should print, or the reason why that is not known. */
export function expectationOf(suite: Suite, name: string, { bits, release }: Reference): Expectation | string {
  const kernels = releasesOf(suite, bits);
  const from = (recording: Recording | undefined): Expectation | undefined => {
    const lines = recording?.results.get(name);
    return lines && recording && { lines, source: recording.source };
  };
  const unrecorded = `not recorded on a ${bits}-bit Linux ${release ?? "kernel"}`;
  if (release === undefined || rank(release) >= rank(MODERN_SINCE)) {
    return from(kernels.at(-1)) ?? from(suite.recordings.find((recording) => !recording.release)) ?? unrecorded;
  }

  const older = from(kernels.findLast((kernel) => rank(kernel.release) <= rank(release)));
  const newer = from(kernels.find((kernel) => rank(kernel.release) >= rank(release)));
  if (!older || !newer) return unrecorded;
  if (older.source === newer.source) return older;
  if (!sameLines(older.lines, newer.lines)) return `${unrecorded}, and the releases recorded on either side differ`;
  return { lines: older.lines, source: `${older.source} and ${newer.source}` };
}
