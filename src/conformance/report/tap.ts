import { printable, printableJson } from "../../text/printable.js";
import { isUnexpected, type Result } from "../grade.js";
import type { Format, Rerun } from "./format.js";
import { summary } from "./summary.js";

/** TAP version 13. An expected failure is a TODO, and a listed case that passes is `not ok`, as for the exit status. */
export function tapFormat(total: number, rerun: Rerun): Format {
  const point = (result: Result, number: number): string[] => {
    const { name, rule, status, reason = "", expected, actual, source, stderr, isNew } = result;
    const title = `${number} - ${name}`;
    if (status === "skip") return [`ok ${title} # SKIP ${printable(reason)}`];
    const todoReason = isNew ? "new case" : "expected failure";
    if (!isUnexpected(result)) return [status === "pass" ? `ok ${title}` : `not ok ${title} # TODO ${todoReason}`];
    const facts =
      status === "pass"
        ? { message: "This case passes now: take it off the list of expected failures." }
        : { rule, expected: expected.join("\n"), actual: actual.join("\n"), stderr, source, rerun: rerun(name) };
    // A JSON string is a YAML string too.
    const yaml = Object.entries(facts).flatMap(([key, text]) =>
      text === undefined ? [] : `  ${key}: ${printableJson(text)}`,
    );
    return [`not ok ${title}`, "  ---", ...yaml, "  ..."];
  };

  return {
    result: (result, index) => [
      ...(index === 0 ? ["TAP version 13", `1..${total}`] : []),
      ...point(result, index + 1),
      // A comment, since CI systems follow a test by its title.
      ...(result.isNew ? [`# ${result.name} is new`] : []),
    ],
    end: (report) => summary(report).map((line) => `# ${line}`),
  };
}
