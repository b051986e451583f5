import { printable } from "../text/printable.js";
import { areaBars, type Bar, type BarPart, refusalBar } from "./bars.js";
import type { Layout } from "./report.js";
import { demandText, layoutTitle, MODULE_HEADINGS, moduleCells, verdictText } from "./wording.js";

type Paint = Readonly<
  Record<"bold" | "dim" | "blue" | "green" | "yellow" | "magenta" | "red", (text: string) => string>
>;

const BAR_CELLS = 72;
const MAX_COLUMN_WIDTH = 40;
const NUMERIC_COLUMNS = new Set([1, 2, 3, 4]);
/** Each static block is drawn with a letter, which the table gives too. */
const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

const LOOKS: Readonly<Record<BarPart["kind"], { colour: keyof Paint; mark?: string }>> = {
  start: { colour: "blue" },
  "initial-exec": { colour: "yellow" },
  tlsdesc: { colour: "magenta" },
  padding: { colour: "dim", mark: "-" },
  free: { colour: "dim", mark: "." },
  refused: { colour: "red", mark: "!" },
  excess: { colour: "red", mark: "!" },
};

/** The layout as a table and bars for people, without its warnings. */
export function formatLayout(layout: Layout): string {
  const plain = String;
  return paintLayout(layout, {
    bold: plain,
    dim: plain,
    blue: plain,
    green: plain,
    yellow: plain,
    magenta: plain,
    red: plain,
  });
}

/** Untrusted text is escaped before it is painted. */
export function paintLayout(layout: Layout, paint: Paint): string {
  const { modules, dlopen, mends: fixes } = layout;
  const drawn = modules.filter((module) => module.static);
  const letters = new Map(drawn.map(({ name }, index) => [name, LETTERS[index % LETTERS.length]]));
  const draw = (bar: Bar, indent = ""): string[] =>
    [printable(`${bar.title}: ${bar.summary}`), drawBar(bar, letters, paint)].map((line) => indent + line);
  const demand = demandText(layout);
  const sections = [
    [paint.bold(printable(layoutTitle(layout)))],
    modules.length > 0 ? table(layout, letters, paint) : ["No module has thread-local storage."],
    areaBars(layout).flatMap((bar) => draw(bar)),
    dlopen.flatMap((verdict) => {
      const bar = verdict.refusal && refusalBar(verdict.refusal);
      const line = printable(`dlopen ${verdict.name} ${verdictText(verdict)}`);
      return [paint[verdict.fits ? "green" : "red"](line), ...(bar ? draw(bar, "  ") : [])];
    }),
    demand ? [demand] : [],
    fixes.length > 0
      ? [
          paint.bold("Any one of these makes all fit:"),
          ...fixes.map(({ description }) => `  ${printable(description)}`),
        ]
      : [],
  ];
  return `${sections.flatMap((lines) => (lines.length > 0 ? lines.join("\n") : [])).join("\n\n")}\n`;
}

function table({ modules }: Layout, letters: ReadonlyMap<string, string>, paint: Paint): string[] {
  const rows = [MODULE_HEADINGS, ...modules.map((module) => moduleCells(module).map(printable))];
  const widths = MODULE_HEADINGS.map((_, column) =>
    rows.reduce((width, row) => Math.max(width, Math.min(row[column].length, MAX_COLUMN_WIDTH)), 0),
  );
  const [heading, ...lines] = rows.map((row) =>
    row
      .map((cell, column) =>
        NUMERIC_COLUMNS.has(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]),
      )
      .join("  ")
      .trimEnd(),
  );
  return [
    paint.dim(`  ${heading}`),
    ...lines.map((line, index) => `${letters.get(modules[index].name) ?? " "} ${line}`),
  ];
}

function drawBar({ parts }: Bar, letters: ReadonlyMap<string, string>, paint: Paint): string {
  const total = parts.reduce((sum, { bytes }) => sum + bytes, 0);
  // Every part gets a cell, unless there are too many.
  const least = 2 * parts.length <= BAR_CELLS ? 1 : 0;
  const cellsUpTo = (bytes: number): number => Math.round((bytes / total) * (BAR_CELLS - least * parts.length));
  let end = 0;
  const runs = parts.map(({ kind, bytes, module = "" }) => {
    const { colour, mark = letters.get(module) ?? "#" } = LOOKS[kind];
    end += bytes;
    return paint[colour](mark.repeat(least + cellsUpTo(end) - cellsUpTo(end - bytes)));
  });
  const excess = parts.at(-1)?.kind === "excess" ? runs.pop() : "";
  return `[${runs.join("")}]${excess}`;
}
