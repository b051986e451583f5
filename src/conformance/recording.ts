/** What one kernel printed for each case. */
export interface Recording {
  /** Names the kernel, or the document that the results were taken from. */
  readonly source: string;
  /** Both are absent if the results do not come from a kernel. */
  readonly release?: string;
  readonly bits?: number;
  readonly results: ReadonlyMap<string, readonly string[]>;
}

/** The format is `key: value` lines, then for each case a `[name]` line and its results. `#` starts a comment line. */
export function parseRecording(text: string): Recording {
  const header: string[] = [];
  const results = new Map<string, string[]>();
  let section = header;
  for (const line of text.split(/\r?\n/)) {
    if (line.startsWith("[")) {
      section = [];
      results.set(line.slice(1, -1), section);
    } else if (line !== "" && !line.startsWith("#")) section.push(line);
  }
  const { source, release, bits } = Object.fromEntries(header.map((line) => line.split(/: (.*)/, 2)));
  return { source, release, bits: bits && Number(bits), results };
}

export function formatRecording({ source, release, bits, results }: Required<Recording>): string {
  const sections = [...results].map(([name, lines]) => [`[${name}]`, ...lines].join("\n"));
  return `${[`source: ${source}\nrelease: ${release}\nbits: ${bits}`, ...sections].join("\n\n")}\n`;
}
