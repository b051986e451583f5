import { printableJson } from "../../text/printable.js";
import { isUnexpected, type Report } from "../grade.js";
import type { Format, Rerun } from "./format.js";
import { count } from "./summary.js";

export function jsonFormat(rerun: Rerun): Format {
  return { result: () => [], end: (report) => [printableJson(toJson(report, rerun))] };
}

function toJson(report: Report, rerun: Rerun): object {
  const { suite, bits, release, resembles, results } = report;
  return {
    passed: count(report, "pass"),
    failed: count(report, "fail"),
    skipped: count(report, "skip"),
    unexpected: results.filter(isUnexpected).map(({ name }) => name),
    new: results.filter(({ isNew }) => isNew).map(({ name }) => name),
    arch: suite.arch,
    kernel: release ?? null,
    kernelBits: bits,
    resembles: resembles.releases,
    cases: results.map(({ name, status, expected, actual, rule, source, reason, stderr, isListed, isNew }) => ({
      name,
      status,
      expected: expected.join("\n"),
      actual: actual.join("\n"),
      rule,
      source,
      reason,
      stderr,
      expectedToFail: isListed || undefined,
      new: isNew || undefined,
      rerun: status === "fail" ? rerun(name) : undefined,
    })),
  };
}
