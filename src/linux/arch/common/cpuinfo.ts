/** Lines of /proc/cpuinfo. Each name is followed by enough tabs to bring its colon to `column`. */
export function cpuInfoLines(column: number, fields: Record<string, string | number>): string {
  const line = ([name, value]: [string, string | number]): string =>
    `${name}${"\t".repeat(Math.max(0, Math.ceil((column - name.length) / 8)))}:${value === "" ? "" : ` ${value}`}\n`;
  return Object.entries(fields).map(line).join("");
}

/** A paragraph for each processor. */
export function eachProcessor(count: number, describe: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => `${describe(index)}\n`).join("");
}
