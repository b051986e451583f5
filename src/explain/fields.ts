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
/** The field names of the library's UserDesc, whose `flags` holds all the bit-fields in one word. */
const ALIASES = new Map([
  ["entrynumber", "entry_number"],
  ["base", "base_addr"],
]);
const FLAGS = "flags";
/** A name and its value with only space between them, as in a table. */
const UNPUNCTUATED = new RegExp(`\\b(${[...NAMES, ...ALIASES.keys(), FLAGS].join("|")}) +(?=-?\\d)`, "g");
const STRUCT = /\{([^{}]*\b(?:entry_?number|base|base_addr|limit)\b[^{}]*)/g;
/** The rest of a value that is more than one number. A sign before another field's name only separates the two. */
const EXPRESSION = / *(?:[-+*/|&^%?]|<<|>>) *(?![a-z_]\w*\s*[=:])[\w(~][^,;}\n]*/;
const DIGIT_GROUPS = /(?<=\b\d{1,3})(?:[ ,]\d{3}\b)+/;
const ASSIGNMENT = new RegExp(
  String.raw`\b([a-z_]\w*)\s*([=:])\s*((?:-\s*)?[^\s,;{}()[\]]*(?:${EXPRESSION.source}|${DIGIT_GROUPS.source})?)`,
  "g",
);

/** The words that stand for 0, 1 and so on, in the fields where they mean something. */
function constantsOf(name: string): readonly string[] {
  if (name === "base_addr") return ["null"];
  if (name === "contents") return ["data", "stack", "code"].map((kind) => `modify_ldt_contents_${kind}`);
  return name in BIT_FIELDS ? ["false", "true"] : [];
}

export function hasFields(text: string): boolean {
  return new RegExp(`\\b(${NAMES.join("|")}|entrynumber)(\\s*[=:]| +-?\\d)`).test(text);
}

/** A user_desc with its fields named: by strace old or new, by gdb's print, in C or in JSON. */
export function readFields(text: string): Reading {
  const written = collect(text);
  // gdb prints decimal, so bare digits are decimal unless another field shows that the 0x prefixes were left off.
  const bareHex = ["base_addr", "limit"].some((name) =>
    /^(?=.*[1-9a-f])(0|\d*[a-f])[\da-f]*$/.test(written.get(name) ?? ""),
  );
  // A limit such as 1048575 stays decimal, since as hexadecimal it would not fit in the limit's 20 bits.
  const isHex = (name: string, spelling: string): boolean =>
    bareHex && (name === "base_addr" || name === FLAGS || (name === "limit" && !/^[1-9]\d{5,6}$/.test(spelling)));
  const field = (name: string, most = 0xffff_ffff): number => {
    const spelling = written.get(name) ?? "0";
    const value = parseValue(spelling, constantsOf(name), isHex(name, spelling));
    const least = most === 0xffff_ffff ? -(2 ** 31) : 0;
    if (value >= least && value <= most) return value >>> 0;
    throw new ExplainError(
      `${name} is ${quoted(spelling)}, but must be a number from 0 to ${most > 9 ? "0xffffffff" : most}`,
    );
  };

  let flags = field(FLAGS);
  for (const [name, [bit, most]] of Object.entries(BIT_FIELDS)) {
    const bits = bit * field(name, most);
    if (written.has(FLAGS) && written.has(name) && bits !== (flags & (bit * most))) {
      throw new ExplainError(`flags and ${name} disagree; give only one of them`);
    }
    flags |= bits;
  }
  const desc = {
    entryNumber: field("entry_number") | 0,
    base: field("base_addr"),
    limit: field("limit"),
    flags: flags >>> 0,
  };
  const isGiven = (name: string): boolean => written.has(name) || (name in BIT_FIELDS && written.has(FLAGS));
  const missing = NAMES.filter((name) => name !== "lm" && !isGiven(name));
  if (missing.length > 0 && /\.\.\.\s*\}/.test(text)) {
    throw new ExplainError(`this user_desc is abbreviated, and lacks ${missing.join(", ")}; strace -v prints it all`);
  }
  const notes = missing.length > 0 ? [`Not given, so taken as 0: ${missing.join(", ")}.`] : [];
  const takenAsHex = [...written].filter(([name, value]) => isHex(name, value) && /^0*[1-9a-f][\da-f]+$/.test(value));
  if (takenAsHex.length > 0) notes.push(`Read as hexadecimal: ${takenAsHex.map(([name]) => name).join(", ")}.`);
  const ldtFunction = /modify_ldt\s*\(\s*(1|17|0x1|0x11)\b/.exec(text)?.[1];
  return { kind: "user_desc", desc, notes, ...(ldtFunction && { ldtFunction: Number(ldtFunction) }) };
}

function collect(text: string): Map<string, string> {
  // strace reports the chosen slot after the result: "= 0 (entry_number=12)".
  const request = text.replace(/\(\s*entry_number\s*=\s*\w+\s*\)/g, "").replace(/\s*[-=]>\s*\w+/g, "");
  // What stands around the braces, such as clone's flags, is not the user_desc's.
  const structs = Array.from(request.matchAll(STRUCT), ([, inside]) => inside);
  const assignments = (structs.join(",") || request).replace(UNPUNCTUATED, "$1=").matchAll(ASSIGNMENT);
  const written = new Map<string, string>();
  for (const [, spelling, separator, value] of assignments) {
    const name = ALIASES.get(spelling) ?? spelling;
    if (written.has(name)) throw new ExplainError(`${name} is given more than once; paste one user_desc at a time`);
    if (!NAMES.includes(name) && name !== FLAGS) {
      if (structs.length === 0) continue;
      throw new ExplainError(`a user_desc has no field ${quoted(name)}; it has ${NAMES.join(", ")}`);
    }
    // C's NULL is an address. JSON's null is what is left of a value that was lost, such as a NaN.
    if (separator === ":" && value === "null") {
      throw new ExplainError(`${name} is null; give a number, or leave the field out for 0`);
    }
    written.set(name, value.replace(/^-\s*/, "-").trim());
  }
  return written;
}

function parseValue(spelling: string, constants: readonly string[], bareHex: boolean): number {
  const match = /^(-?)(0x)?([\da-f]+)[ul]*$/.exec(spelling);
  if (!match) return constants.includes(spelling) ? constants.indexOf(spelling) : Number.NaN;
  const [, sign, prefix, digits] = match;
  return Number.parseInt(sign + digits, prefix || bareHex || /[a-f]/.test(digits) ? 16 : 10);
}
