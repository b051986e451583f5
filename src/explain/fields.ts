import { Flag } from "../area/index.js";
import { ExplainError, quoted, type Reading } from "./reading.js";

/** The bit-fields of a user_desc, each with its lowest bit and its largest value. */
export const BIT_FIELDS = {
  seg_32bit: [Flag.SEG_32BIT, 1],
  contents: [Flag.EXPAND_DOWN, 3],
  read_exec_only: [Flag.READ_EXEC_ONLY, 1],
  limit_in_pages: [Flag.LIMIT_IN_PAGES, 1],
  seg_not_present: [Flag.SEG_NOT_PRESENT, 1],
  useable: [Flag.USEABLE, 1],
  lm: [Flag.LM, 1],
} as const;

const NAMES = ["entry_number", "base_addr", "limit", ...Object.keys(BIT_FIELDS)];
const ASSIGNMENT = /\b([a-z_]\w*)\s*[=:]\s*((?:-\s*)?[^\s,;{}()[\]]*)/g;

const CONSTANTS = new Map([
  ["null", 0],
  ["false", 0],
  ["true", 1],
  ["modify_ldt_contents_data", 0],
  ["modify_ldt_contents_stack", 1],
  ["modify_ldt_contents_code", 2],
]);

export function hasFields(text: string): boolean {
  return new RegExp(`\\b(${NAMES.join("|")})\\s*[=:]`).test(text);
}

/** A user_desc with its fields named: by strace old or new, by gdb's print, in C or in JSON. */
export function readFields(text: string): Reading {
  const written = collect(text);
  // gdb prints decimal, so bare digits are that unless a neighbour shows that the 0x prefixes were left off.
  const bareHex = ["base_addr", "limit"].some((name) =>
    /^(?=.*[1-9a-f])(0|\d*[a-f])[\da-f]*$/.test(written.get(name) ?? ""),
  );
  const field = (name: string, most = 0xffff_ffff): number => {
    const spelling = written.get(name) ?? "0";
    const value = parseValue(spelling, bareHex && (name === "base_addr" || name === "limit"));
    const least = most === 0xffff_ffff ? -(2 ** 31) : 0;
    if (value >= least && value <= most) return value >>> 0;
    throw new ExplainError(
      `${name} is ${quoted(spelling)}, but must be a number from 0 to ${most > 9 ? "0xffffffff" : most}`,
    );
  };

  let flags = 0;
  for (const [name, [bit, most]] of Object.entries(BIT_FIELDS)) flags |= bit * field(name, most);
  const desc = { entryNumber: field("entry_number") | 0, base: field("base_addr"), limit: field("limit"), flags };
  const missing = NAMES.filter((name) => name !== "lm" && !written.has(name));
  const notes = missing.length > 0 ? [`Not given, so taken as 0: ${missing.join(", ")}.`] : [];
  const ldtFunction = /modify_ldt\s*\(\s*(1|17|0x1|0x11)\b/.exec(text)?.[1];
  return { kind: "user_desc", desc, notes, ...(ldtFunction && { ldtFunction: Number(ldtFunction) }) };
}

function collect(text: string): Map<string, string> {
  // strace reports the chosen slot after the result: "= 0 (entry_number=12)".
  const request = text.replace(/\(\s*entry_number\s*=\s*\w+\s*\)/g, "").replace(/\s*[-=]>\s*\w+/g, "");
  const written = new Map<string, string>();
  for (const [, name, value] of request.matchAll(ASSIGNMENT)) {
    if (!NAMES.includes(name)) continue;
    if (written.has(name)) throw new ExplainError(`${name} is given more than once; paste one user_desc at a time`);
    written.set(name, value.replace(/\s/g, ""));
  }
  const struct = /\{([^{}]*\b(?:entry_number|base_addr)\b[^{}]*)/.exec(request)?.[1] ?? "";
  const stranger = [...struct.matchAll(ASSIGNMENT)].find(([, name]) => !NAMES.includes(name));
  if (stranger) throw new ExplainError(`a user_desc has no field ${quoted(stranger[1])}; it has ${NAMES.join(", ")}`);
  return written;
}

function parseValue(spelling: string, bareHex: boolean): number {
  const match = /^(-?)(0x)?([\da-f]+)[ul]*$/.exec(spelling);
  if (!match) return CONSTANTS.get(spelling) ?? Number.NaN;
  const [, sign, prefix, digits] = match;
  return Number.parseInt(sign + digits, prefix || bareHex || /[a-f]/.test(digits) ? 16 : 10);
}
