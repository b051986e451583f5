import { MODERN_SINCE, releasesOf } from "../expectation.js";
import type { Report, Result } from "../grade.js";

export function count({ results }: Report, status: Result["status"]): number {
  return results.filter((result) => result.status === status).length;
}

/** The closing sentences: what the target is like, what it was held to, and the score. */
export function summary(report: Report): string[] {
  const { bits, release = `${MODERN_SINCE} and later` } = report;
  const graded = `Graded as ${report.suite.arch} on ${bits}-bit Linux ${release}: ${score(report)}.`;
  return [...describeNewCases(report), ...describeResemblance(report), graded];
}

function describeNewCases({ results }: Report): string[] {
  const added = results.filter(({ isNew }) => isNew);
  if (added.length === 0) return [];
  const cases = added.length === 1 ? "1 case is" : `${added.length} cases are`;
  const effect = added[0].mayFail ? ", and cannot fail the run without --strict" : "";
  return [`${cases} newer than the file of expected failures${effect}. --save-failures brings it up to date.`];
}

function describeResemblance({ suite, bits, resembles: { releases, agreeing, compared } }: Report): string[] {
  if (releasesOf(suite, bits).length === 1)
    return [`Linux ${releases[0]} is the only release recorded for ${suite.arch}.`];
  if (compared === 0) return [];
  if (releases.length === 0) return ["The target resembles no recorded release."];
  const evidence = `in ${agreeing} of ${compared} cases that tell releases apart`;
  return [`The target resembles Linux ${releases.join(" or ")} (${evidence}).`];
}

function score(report: Report): string {
  const tally = (status: Result["status"], verb: string, ifListed: string): string => {
    const all = report.results.filter((result) => result.status === status);
    const [listed, added] = [all.filter(({ isListed }) => isListed).length, all.filter(({ isNew }) => isNew).length];
    const notes = [...(listed > 0 ? [`${listed} ${ifListed}`] : []), ...(added > 0 ? [`${added} new`] : [])];
    return `${all.length} ${verb}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}`;
  };
  return [
    tally("pass", "passed", "unexpectedly"),
    tally("fail", "failed", "as expected"),
    `${count(report, "skip")} skipped`,
  ].join(", ");
}
