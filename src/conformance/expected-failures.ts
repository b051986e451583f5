import type { Report } from "./grade.js";
import { CheckError } from "./suite.js";

const LONGEST_QUOTE = 60;

/**
 * Reads a list of case names, one or more to a line, in which `#` starts a comment. `known` has the cases of every
 * architecture, so that one list can serve several.
 */
export function parseExpectedFailures(text: string, path: string, known: ReadonlySet<string>): Set<string> {
  const names = new Set<string>();
  text.split(/\r\n?|\n/).forEach((line, index) => {
    // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS's end-of-file mark, and padding
    const visible = line.replace(/#.*/s, "").replace(/[\x00\x1a\p{Cf}]/gu, "");
    for (const word of visible.match(/[^\s,]+/g) ?? []) {
      const name = word.toLowerCase();
      if (!known.has(name)) {
        const where = `${path}, line ${index + 1}`;
        throw new CheckError(`${where}: no case is named "${word.slice(0, LONGEST_QUOTE)}"; --list shows the names`);
      }
      names.add(name);
    }
  });
  return names;
}

export function formatExpectedFailures({ suite, results }: Report): string {
  const failures = results.filter(({ status }) => status === "fail");
  const lines = failures.map(({ name, rule }) => `${name}  # ${rule}\n`);
  return `# Cases of \`threadarea check --arch ${suite.arch}\` that are expected to fail\n${lines.join("")}`;
}
