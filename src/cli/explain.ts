import colors from "picocolors";
import { decodeText, ExplainError, type Explanation, explain, MAX_INPUT, releaseSpan } from "../explain/index.js";
import { printableJson } from "../text/printable.js";
import { complainer, watchOutput } from "./complain.js";

const FAILURE = 1;
const USAGE_ERROR = 2;
const complain = complainer("explain");

export async function explainCommand(words: string[], { json }: { json?: boolean }): Promise<void> {
  watchOutput(complain, FAILURE);
  try {
    const fromInput = words.length === 0 ? !process.stdin.isTTY : words.length === 1 && words[0] === "-";
    const explanation = explain(fromInput ? await readInput() : words.join(" "));
    process.stdout.write(`${json ? printableJson(explanation) : render(explanation)}\n`);
  } catch (error) {
    if (!(error instanceof ExplainError)) throw error;
    complain(error.message, USAGE_ERROR);
  }
}

/** Stops as soon as there is more than explain() would take, so that an endless input ends too. */
async function readInput(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > 4 * MAX_INPUT) break;
  }
  return decodeText(bytes);
}

function render({ summary, fields, notes, verdicts }: Explanation): string {
  const { bold, red } = colors.createColors(process.stdout.isTTY === true && colors.isColorSupported);
  const sections = [bold(summary), columns(Object.entries(fields)), notes.join("\n")];
  for (const kernel of new Set(verdicts.map((verdict) => verdict.kernel))) {
    const own = verdicts.filter((verdict) => verdict.kernel === kernel);
    const rows = own.map(
      (verdict) => [releaseSpan(verdict), verdict.error ? red(verdict.text) : verdict.text] as const,
    );
    sections.push(`${bold(kernel)}\n${columns(rows)}`);
  }
  return sections.filter(Boolean).join("\n\n");
}

function columns(rows: (readonly [string, string | number])[]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, value]) => `  ${name.padEnd(width)}  ${value}`).join("\n");
}
