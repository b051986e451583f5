import { printable } from "../text/printable.js";
import type { BlockReport, Report, SelectorReport, ThreadReport, VariableReport } from "./report.js";

/** Longer names and types stick out of their column instead of widening it. */
const MAX_COLUMN_WIDTH = 32;
const SHOWN_BLOCK_BYTES = 256;

type Paint = (text: string) => string;

/** The report as a table for people, without its warnings. */
export function formatReport(report: Report): string {
  return paintReport(report, { bold: String, dim: String });
}

/** Untrusted text is escaped before it is painted. */
export function paintReport(report: Report, paint: { bold: Paint; dim: Paint }): string {
  const { architecture, pid, signal, threads, modules } = report;
  const title = [
    `${modules[0].name} (${architecture})`,
    pid !== null && `process ${pid}`,
    `${threads.length} thread${threads.length === 1 ? "" : "s"}`,
    signal && `${signal} in thread ${threads[0].tid}`,
  ];
  const columns = columnWidths(threads[0]);
  const sections = threads.map((thread) => {
    const groups = groupByModule(thread);
    return [
      paint.bold(`Thread ${thread.tid}`),
      `  pointer ${thread.threadPointer ?? "unknown"}: ${thread.explanation}`,
      ...segmentLines(thread).map((line) => paint.dim(`  ${line}`)),
      ...[...groups].flatMap(([module, variables]) => {
        const block = thread.blocks.find((candidate) => candidate.module === module);
        if (variables.length === 0 && !block?.bytes) return [];
        const rows = block?.address === null ? [] : variables.map((row) => variableLine(row, columns));
        return [paint.dim(printable(`  ${blockLine(module, block)}`)), ...dumpLines(block), ...rows];
      }),
    ].join("\n");
  });
  return `${[printable(title.filter(Boolean).join(", ")), ...sections].join("\n\n")}\n`;
}

type Row = [name: string, variable: VariableReport];

/** One row for each variable: the aliases that follow it at the same address are left out. */
function groupByModule({ blocks, variables, threadPointer }: ThreadReport): Map<string, Row[]> {
  const groups = new Map<string, Row[]>(threadPointer === null ? [] : blocks.map(({ module }) => [module, []]));
  for (const [name, variable] of threadPointer === null ? [] : Object.entries(variables)) {
    const rows = groups.get(variable.module) ?? [];
    const previous = rows.at(-1)?.[1];
    if (previous?.address !== variable.address || previous.size !== variable.size) rows.push([name, variable]);
    groups.set(variable.module, rows);
  }
  return groups;
}

function typeOrSize({ type, size }: VariableReport): string {
  return type ?? `${size} byte${size === 1 ? "" : "s"}`;
}

function columnWidths({ variables }: ThreadReport): [name: number, type: number] {
  const widest = (cells: string[]): number =>
    cells.reduce((width, { length }) => (length > MAX_COLUMN_WIDTH ? width : Math.max(width, length)), 0);
  return [widest(Object.keys(variables)), widest(Object.values(variables).map(typeOrSize))];
}

function variableLine([name, variable]: Row, [nameWidth, typeWidth]: [number, number]): string {
  const cells = [name.padEnd(nameWidth), variable.address, typeOrSize(variable).padEnd(typeWidth), variable.display];
  return printable(`    ${cells.join("  ")}`);
}

function blockLine(module: string, block: BlockReport | undefined): string {
  if (!block) return `${module}: in the thread's structure`;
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
