import type { Recording } from "./recording.js";
import type { Bits, Suite } from "./suite.js";

/** No known change affects a case between this release and the next recorded one, or after the newest. */
export const MODERN_SINCE = "4.15";
/** Recorded on every machine, and so what a failure is compared with if no release is named. */
const USUAL_RELEASE = "6.1";

export interface Expectation {
  readonly lines: readonly string[];
  readonly source: string;
  /** The other results that pass, where no release is named and modern ones differ. */
  readonly alternatives?: readonly Expectation[];
}

export interface Reference {
  readonly bits: Bits;
  /** Any modern kernel, if left out. */
  readonly release?: string;
}

export type KernelRecording = Recording & { readonly release: string };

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
  const modern = kernels.filter((kernel) => rank(kernel.release) >= rank(MODERN_SINCE));
  const from = (recording: Recording | undefined): Expectation | undefined => {
    const lines = recording?.results.get(name);
    return lines && recording && { lines, source: recording.source };
  };
  const wanted = rank(release ?? USUAL_RELEASE);
  const isModern = wanted >= rank(MODERN_SINCE);
  const fromManual = isModern && from(suite.recordings.find((recording) => !recording.release));
  if (fromManual) return fromManual;

  const candidates = isModern ? modern : kernels;
  const before = candidates.findLast((kernel) => rank(kernel.release) <= wanted);
  const after = candidates.find((kernel) => rank(kernel.release) >= wanted);
  const [older, newer] = (isModern ? [before ?? after, after ?? before] : [before, after]).map(from);
  const unrecorded = `not recorded on a ${bits}-bit Linux ${release ?? "kernel"}`;
  if (!older || !newer) return unrecorded;
  if (!sameLines(older.lines, newer.lines)) return `${unrecorded}, and the releases recorded on either side differ`;
  if (older.source !== newer.source) return { lines: older.lines, source: `${older.source} and ${newer.source}` };
  if (release !== undefined) return older;

  const others = modern.flatMap((kernel) => from(kernel) ?? []);
  return { ...older, alternatives: others.filter(({ lines }) => !sameLines(lines, older.lines)) };
}
