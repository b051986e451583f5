import { ADDED_IN_SECOND_RELEASE, FIRST_RELEASE } from "./released-cases.js";
import { type Architecture, type Case, CheckError, OTHER_BYTE_ORDER, type Suite } from "./suite.js";

const LONGEST_QUOTE = 60;
const RECORD_WIDTH = 120;
/**
 * A line of the record of which cases existed, with how many there were in all. It is a comment, so that earlier
 * releases can read the file, and it stands alone, so that files can be sorted and joined.
 */
const RECORD_LINE = /^[\s#]*#\s*known\s+(\w+)\s+cases\s*\((\d+)\)\s*:([^#]*)/;

/** What a file says about one architecture. */
export interface ExpectedFailures {
  readonly listed: ReadonlySet<string>;
  /** The cases that existed when the file was written. Any other is new. */
  readonly known: ReadonlySet<string>;
}

/**
 * Reads a list of case names, one or more to a line, in which `#` starts a comment. `valid` has the cases of every
 * architecture, so that one list can serve several.
 */
export function parseExpectedFailures(
  text: string,
  path: string,
  arch: Architecture,
  valid: ReadonlySet<string>,
): ExpectedFailures {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS's end-of-file mark, and padding
  const lines = text.replace(/[\x00\x1a\p{Cf}]/gu, "").split(/\r\n?|\n/);
  const listed = new Set<string>();
  lines.forEach((line, index) => {
    for (const word of wordsOf(line.replace(/#.*/s, ""))) {
      const name = word.toLowerCase();
      if (!valid.has(name)) {
        const where = `${path}, line ${index + 1}`;
        throw new CheckError(`${where}: no case is named "${word.slice(0, LONGEST_QUOTE)}"; --list shows the names`);
      }
      listed.add(name);
    }
  });
  return { listed, known: new Set([...listed, ...knownCases(lines, arch, listed)]) };
}

function knownCases(lines: readonly string[], arch: Architecture, listed: ReadonlySet<string>): Iterable<string> {
  const recorded = new Set<string>();
  let total: number | undefined;
  for (const line of lines) {
    const [, owner, count, names] = RECORD_LINE.exec(line.toLowerCase()) ?? [];
    if (owner !== arch && owner !== (OTHER_BYTE_ORDER[arch] ?? arch)) continue;
    total = Math.max(total ?? 0, Number(count));
    for (const name of wordsOf(names)) recorded.add(name);
  }
  if (total !== undefined && recorded.size >= total) return recorded;

  // Deleting every line that names a case takes some of the record too. What is left still dates the file.
  const additions = Object.values(ADDED_IN_SECOND_RELEASE).flat();
  const knowsSecond = total !== undefined || additions.some((name) => listed.has(name));
  return [...recorded, ...(FIRST_RELEASE[arch] ?? []), ...((knowsSecond && ADDED_IN_SECOND_RELEASE[arch]) || [])];
}

function wordsOf(text: string): string[] {
  return text.match(/[^\s,]+/g) ?? [];
}

export function formatExpectedFailures(suite: Suite, failures: readonly Case[]): string {
  return [
    `# Cases of \`threadarea check --arch ${suite.arch}\` that are expected to fail`,
    ...failures.map(({ name, rule }) => `${name}  # ${rule}`),
    "",
    "# Keep the lines below. A case that they do not name is newer than this file and does not fail the run.",
    ...recordLines(suite),
    "",
  ].join("\n");
}

/** Cases that were skipped or not selected existed all the same, so the record has them too. */
function recordLines({ arch, cases }: Suite): string[] {
  const label = `# Known ${arch} cases (${cases.length}):`;
  const lines = [label];
  for (const { name } of cases) {
    if (`${lines.at(-1)} ${name}`.length > RECORD_WIDTH) lines.push(label);
    lines[lines.length - 1] += ` ${name}`;
  }
  return lines;
}
