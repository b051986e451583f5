import { ExplainError, quoted } from "./reading.js";

export interface Dump {
  /** Hexadecimal digits, in the groups they were written in. */
  groups: string[];
  /** What the tool that printed them means by a group: a little-endian number, or bytes as they lie in memory. */
  order?: "numbers" | "bytes";
  notes: string[];
}

const PROMPT = /^ *(?:\(gdb\)|\(lldb\)|gdb-peda\$|pwndbg>|gef\u27a4|\$ ).*$/gm;
const GDB_ADDRESS = /^ *(?:=> *)?(?:0x[\da-f]{5,}|[\da-f]+(?= *<))(?: *<.*>)? *: */gm;
const XXD_LINE = /^ *[\da-f]{7,8}: ((?:[\da-f]{2,8} )*[\da-f]{2,8})(?: {2,}(?=.*[^\da-f \n]).{1,16})? *$/gm;
const OD_LINE = /^ *0000000 +([\da-f ]+)\n *00000\d\d *$/gm;
const HEXDUMP_LINE = /^ *[\da-f]{7,8} +((?:[\da-f]{2} +)+)\|.*\| *(?:\n[\da-f]{7,8} *$)?/gm;
const BARE_ADDRESS = /^ *[\da-f]{3,}: +/gm;
/** "gs 0x63 99" from `info registers`, "gs=0063" from a crash report, "$1 = 0x63" from `print`. */
const LABEL = /^ *(?:(?:[%$]?[cdefgs]s|selector|descriptor|user_desc|\.word|\.quad)\b *[=:]?|\$\d+ *=) */;

/** Finds the numbers in a line or two of output from gdb, xxd, hexdump, od or objdump, or typed out. */
export function readDump(text: string): Dump {
  let order: Dump["order"];
  const strip = (source: string, pattern: RegExp, kept: string, implied: Dump["order"]): string => {
    const rest = source.replace(pattern, kept);
    if (rest !== source) order ??= implied;
    return rest;
  };
  let rest = text.replace(PROMPT, "").replace(/\brdhwr\b(?: +\$?\w+ *,.*)?/g, "");
  rest = strip(rest, GDB_ADDRESS, "", "numbers");
  rest = strip(rest, HEXDUMP_LINE, "$1", "bytes");
  rest = rest.replace(XXD_LINE, "$1").replace(OD_LINE, "$1").replace(BARE_ADDRESS, "").trim();
  const printed = /^\$\d+ *=/.test(rest);
  if (LABEL.test(rest)) rest = rest.replace(LABEL, "").replace(/^(0x[\da-f]+) +\d+$/, "$1");

  const tokens = rest
    .replace(/\\x|(?<=[\da-f])0x/g, " 0x")
    .split(/[\s,;:{}[\]()]+|(?<=[\da-f])-/)
    .filter(Boolean);
  if (tokens.length === 0) throw new ExplainError("there is nothing to explain; give a value such as 0x63");

  const onlyDigits = tokens.every((token) => /^(0|-?[1-9]\d*)$/.test(token));
  const looksDecimal = tokens.length === 4 && tokens.some((token) => token.startsWith("-") || token.length > 8);
  const isJsonArray = /^\[.*,.*\]$/s.test(rest);
  if (onlyDigits && (printed || looksDecimal || isJsonArray || /\bx *\/\d*[bhwg]?[du]/.test(text))) {
    return { groups: tokens.map(fromDecimal), order: "numbers", notes: ["The numbers were read as decimal."] };
  }
  // Beside words that have their 0x, "12" is the slot and not 0x12.
  if (tokens.length === 4 && /^1[1-4]$/.test(tokens[0]) && tokens.some((token) => token.startsWith("0x"))) {
    const groups = [fromDecimal(tokens[0]), ...tokens.slice(1).map(fromHex)];
    return { groups, order: "numbers", notes: [`The entry number ${tokens[0]} was read as decimal.`] };
  }
  const doubtful =
    tokens.length === 1 || tokens.length === 4 ? tokens.filter((token) => /^[1-9]\d{1,2}$/.test(token)) : [];
  const notes = [...new Set(doubtful)].map(
    (token) => `${token} was read as hexadecimal; in decimal it would be 0x${fromDecimal(token)}.`,
  );
  return { groups: tokens.map(fromHex), order, notes };
}

function fromDecimal(token: string): string {
  if (Number(token) < -(2 ** 31)) throw new ExplainError(`${quoted(token)} does not fit in 32 bits`);
  return (token.startsWith("-") ? BigInt.asUintN(32, BigInt(token)) : BigInt(token)).toString(16);
}

function fromHex(token: string): string {
  if (token === "-1") return "ffffffff";
  const digits = /^(?:0x|\$)?([\da-f][\da-f_]*)(?:h|[ul]*)$/.exec(token)?.[1];
  if (digits) return digits.replaceAll("_", "");
  throw new ExplainError(
    `${quoted(token)} is not a hexadecimal number; give a user_desc, a descriptor, a selector or an rdhwr word`,
  );
}
