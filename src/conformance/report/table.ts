import { errnoNames } from "../../text/errno-names.js";
import { printable } from "../../text/printable.js";
import { isUnexpected, type Result } from "../grade.js";
import type { Architecture } from "../suite.js";
import type { Format, Rerun } from "./format.js";
import { summary } from "./summary.js";

type Paint = (text: string) => string;
export type Palette = Readonly<Record<"bold" | "green" | "red" | "yellow", Paint>>;

/** A case with more results than this shows only the first few that differ. */
const MOST_ROWS = 8;
/** Results with these labels are never errors, however much they look like one. */
const PLAIN_NUMBERS = ["entry", "pointer"];

export function tableFormat(arch: Architecture, rerun: Rerun, palette: Palette): Format {
  const { bold, green, red, yellow } = palette;

  const row = ({ name, status, isListed, isNew, mayFail, reason = "" }: Result): string => {
    const title = isNew ? `${name} (new)` : name;
    if (status === "skip") return `${yellow("skip ")}  ${title}: ${printable(reason)}`;
    if (status === "pass") return `${isListed ? red("XPASS") : green("pass ")}  ${title}`;
    if (!mayFail) return `${red("FAIL ")}  ${title}`;
    return isNew ? `${yellow("new  ")}  ${name} (fails)` : `${yellow("xfail")}  ${name}`;
  };

  const details = (result: Result): string[] => {
    const { name, rule, status, source, stderr } = result;
    if (status === "pass") return ["", `${bold(name)} passes now: take it off the list of expected failures.`];
    return [
      "",
      `${bold(name)}: ${rule}`,
      ...comparison(result, arch, red),
      ...(stderr ? [`  stderr: ${printable(stderr)}`] : []),
      `  expected from: ${source}`,
      `  rerun: ${printable(rerun(name))}`,
    ];
  };

  return {
    result: (result) => [row(result)],
    end: (report) => [...report.results.filter(isUnexpected).flatMap(details), "", ...summary(report)],
  };
}

/** Expected and actual side by side, with `>` against the lines that differ. */
function comparison({ expected, actual }: Result, arch: Architecture, highlight: Paint): string[] {
  const all = Array.from({ length: Math.max(expected.length, actual.length) }, (_, at) => ({
    number: String(at + 1),
    differs: expected[at] !== actual[at],
    left: withErrorName(expected[at], arch),
    right: withErrorName(actual[at], arch),
  }));
  const relevant = all.length > MOST_ROWS ? all.filter(({ differs }) => differs) : all;
  const rows = [{ number: "", differs: false, left: "expected", right: "actual" }, ...relevant.slice(0, MOST_ROWS)];
  const width = Math.max(...rows.map(({ left }) => left.length));
  const lines = rows.map(({ number, differs, left, right }) => {
    const text = `${number.padStart(3)}  ${left.padEnd(width)}  ${right}`;
    return differs ? highlight(`  > ${text}`) : `    ${text}`;
  });
  const hidden = relevant.length - MOST_ROWS;
  return hidden > 0 ? [...lines, `    and ${hidden} more lines that differ; --json has them all`] : lines;
}

function withErrorName(line: string | undefined, arch: Architecture): string {
  if (line === undefined) return "(nothing)";
  const [, label, number] = /^(.*): -(\d+)$/.exec(line) ?? [];
  const name = PLAIN_NUMBERS.includes(label) ? undefined : errnoNames(arch).get(Number(number));
  return printable(name ? `${line} (${name})` : line);
}
