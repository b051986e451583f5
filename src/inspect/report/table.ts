import { printable } from "../../text/printable.js";
import { type Folding, foldings, UNFOLDED } from "./folding.js";
import type { BlockReport, Report, SelectorReport, ThreadReport, VariableReport } from "./report.js";
import { shortType } from "./short-type.js";

/** Longer names and types stick out of their column instead of widening it. */
const MAX_COLUMN_WIDTH = 32;
const SHOWN_BLOCK_BYTES = 256;
/** A folded table is folded further while it is longer than this. */
const WANTED_LINES = 80;

type Paint = Record<"bold" | "dim", (text: string) => string>;
type Row = [name: string, variable: VariableReport];

export interface FormatOptions {
  /** Count the variables that say nothing new instead of listing them, as the command does without `--all`. */
  readonly fold?: boolean;
}

/** The report as a table for people, without its warnings. */
export function formatReport(report: Report, options: FormatOptions = {}): string {
  return paintReport(report, { bold: String, dim: String }, options);
}

/** Untrusted text is escaped before it is painted. */
export function paintReport(report: Report, paint: Paint, { fold }: FormatOptions): string {
  let lines: string[] = [];
  for (const folding of fold ? foldings(report) : [UNFOLDED]) {
    lines = [printable(title(report)), ...threadSections(report, folding, paint)];
    if (lines.length <= WANTED_LINES) break;
  }
  return `${lines.join("\n")}\n`;
}

function title({ architecture, pid, signal, threads, modules }: Report): string {
  const parts = [
    `${modules[0].name} (${architecture})`,
    pid !== null && `process ${pid}`,
    `${threads.length} thread${threads.length === 1 ? "" : "s"}`,
    signal && `${signal} in thread ${threads[0].tid}`,
  ];
  return parts.filter(Boolean).join(", ");
}

function threadSections({ threads }: Report, folding: Folding, paint: Paint): string[] {
  const all = threads.map(rowsOf);
  const shown = all.map((rows, index) => rows.filter(([key, variable]) => folding.shows(key, variable, index === 0)));
  const columns = columnWidths(shown.flat());
  const dim = (line: string): string => paint.dim(printable(line));

  return threads.flatMap((thread, index) => {
    const isCompact = folding.isCompact && index > 0 && thread.threadPointer !== null;
    const heading = paint.bold(printable(`Thread ${thread.tid}${thread.name ? ` "${thread.name}"` : ""}`));
    const folded = all[index].length - shown[index].length;
    const specifics = (thread.specifics ?? []).map(({ key, display }) =>
      printable(`    pthread key ${key}  ${display}`),
    );
    const body = [...groupByModule(thread, shown[index])].flatMap(([module, rows]) => {
      const block = thread.blocks.find((candidate) => candidate.module === module);
      if (rows.length === 0 && !block?.bytes) return [];
      if (block?.address === null) return dim(`  ${blockLine(module, block)}`);
      const blockLines = isCompact && !block?.bytes ? [] : [dim(`  ${blockLine(module, block)}`), ...dumpLines(block)];
      return [...blockLines, ...rows.map((row) => variableLine(row, columns))];
    });
    if (isCompact) {
      const details = `, pointer ${thread.threadPointer}${folded ? `, ${folded} more folded` : ""}`;
      return [...(index === 1 ? [""] : []), heading + dim(details), ...body, ...specifics];
    }
    const unchanged =
      index === 0 ? "at their initial values" : `at their initial values or as in thread ${threads[0].tid}`;
    return [
      "",
      heading,
      `  pointer ${thread.threadPointer ?? "unknown"}: ${thread.explanation}`,
      ...segmentLines(thread).map((line) => dim(`  ${line}`)),
      ...body,
      ...(specifics.length ? [dim("  stored with pthread_setspecific"), ...specifics] : []),
      ...(folded ? [dim(`  ${folded} more folded, ${unchanged}; --all shows them`)] : []),
    ];
  });
}

/** One row for each variable, whatever its aliases. A thread with no pointer has only what a register holds. */
function rowsOf({ variables, threadPointer }: ThreadReport): Row[] {
  return Object.entries(variables).filter(([, { aliasOf, bytes }]) => !aliasOf && (threadPointer ?? bytes) !== null);
}

function groupByModule({ blocks, threadPointer }: ThreadReport, rows: readonly Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>(threadPointer === null ? [] : blocks.map(({ module }) => [module, []]));
  for (const row of rows) {
    const { module } = row[1];
    if (!groups.get(module)?.push(row)) groups.set(module, [row]);
  }
  return groups;
}

function cellsOf([key, { name, type, size }]: Row): [name: string, type: string] {
  return [name ?? key, type === null ? `${size} byte${size === 1 ? "" : "s"}` : shortType(type)];
}

function columnWidths(rows: readonly Row[]): number[] {
  const cells = [...new Map(rows)].map(cellsOf);
  return [0, 1].map((column) =>
    cells.reduce((width, { [column]: { length } }) => (length > MAX_COLUMN_WIDTH ? width : Math.max(width, length)), 0),
  );
}

function variableLine(row: Row, [nameWidth, typeWidth]: readonly number[]): string {
  const [[name, type], { address, display }] = [cellsOf(row), row[1]];
  return printable(`    ${[name.padEnd(nameWidth), address ?? "-", type.padEnd(typeWidth), display].join("  ")}`);
}

function blockLine(module: string, block: BlockReport | undefined): string {
  if (!block) return `${module}: ${module === "musl" ? "in the thread's structure" : "kept by its runtime"}`;
  return `${module}: ${block.unavailable ?? `${block.size} bytes at ${block.address}`}`;
}

function dumpLines(block: BlockReport | undefined): string[] {
  const rows = block?.bytes?.slice(0, 2 * SHOWN_BLOCK_BYTES).match(/.{1,32}/g) ?? [];
  const lines = rows.map((row, index) => `    +${String(16 * index).padEnd(3)}  ${row.replace(/..(?!$)/g, "$& ")}`);
  return lines.length && (block?.size ?? 0) > 16 * lines.length ? [...lines, "    …"] : lines;
}

function segmentLines({ selectors, slots = [], gsBase = "0x0" }: ThreadReport): string[] {
  const loaded = Object.entries(selectors ?? {}).filter(([, { table }]) => table !== "null");
  const selector = ([register, { value, table, index }]: [string, SelectorReport]): string =>
    `${register} ${value} (${table} ${index})`;
  return [
    ...(loaded.length ? [loaded.map(selector).join(", ")] : []),
    ...(gsBase === "0x0" ? [] : [`gs_base ${gsBase}`]),
    ...slots
      .filter(({ empty }) => !empty)
      .map(({ slot, base, limit, description }) => `slot ${slot}: base ${base}, limit ${limit}, ${description}`),
  ];
}
