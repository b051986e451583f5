import { MODERN_SINCE, releasesOf } from "../expectation.js";
import type { Report, Result } from "../grade.js";

export function count({ results }: Report, status: Result["status"]): number {
  return results.filter((result) => result.status === status).length;
}

/** The closing sentences: what the target is like, what it was held to, and the score. */
export function summary(report: Report): string[] {
  const { bits, release = `${MODERN_SINCE} and later` } = report;
  return [...likeness(report), `Graded as ${report.suite.arch} on ${bits}-bit Linux ${release}: ${score(report)}.`];
}

function likeness({ suite, bits, resembles: { releases, agreeing, compared } }: Report): string[] {
  if (releasesOf(suite, bits).length === 1)
    return [`Linux ${releases[0]} is the only release recorded for ${suite.arch}.`];
  if (compared === 0) return [];
  if (releases.length === 0) return ["The target resembles no recorded release."];
  const evidence = `in ${agreeing} of ${compared} cases that tell releases apart`;
  return [`The target resembles Linux ${releases.join(" or ")} (${evidence}).`];
}

function score(report: Report): string {
  const listed = (status: Result["status"], words: string): string => {
    const number = report.results.filter((result) => result.status === status && result.isListed).length;
    return number > 0 ? ` (${number} ${words})` : "";
  };
  return [
    `${count(report, "pass")} passed${listed("pass", "unexpectedly")}`,
    `${count(report, "fail")} failed${listed("fail", "as expected")}`,
    `${count(report, "skip")} skipped`,
  ].join(", ");
}
