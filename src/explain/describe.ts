import { Descriptor, decodeRdhwr, encodeUserDesc, type Rdhwr, type UserDesc } from "../area/index.js";
import { O32_REGISTERS } from "./assembly.js";
import { BIT_FIELDS } from "./fields.js";
import { hex, hexBytes, hexDescriptor, isConforming, type Reading } from "./reading.js";
import { rdhwrVerdicts, selectorVerdicts, userDescVerdicts, type Verdict } from "./verdicts.js";

export interface Explanation {
  kind: Reading["kind"];
  summary: string;
  /** Addresses and raw values are strings in hexadecimal. */
  fields: Record<string, string | number>;
  notes: string[];
  verdicts: Verdict[];
}

type Body = Omit<Explanation, "kind">;

const HARDWARE_REGISTERS = ["the CPU's number", "the cache line size", "the cycle counter", "the counter's resolution"];

export function describe(reading: Reading): Explanation {
  const { summary, fields, notes, verdicts } = bodyOf(reading);
  return { kind: reading.kind, summary, fields, notes: [...(reading.notes ?? []), ...notes], verdicts };
}

function bodyOf(reading: Reading): Body {
  switch (reading.kind) {
    case "user_desc":
      return describeUserDesc(reading.desc, reading.ldtFunction);
    case "descriptor":
      return describeDescriptor(reading.descriptor);
    case "selector":
      return describeSelector(reading.selector);
    case "rdhwr":
      return describeRdhwr(reading.word, reading.microMips);
  }
}

/** Such as "a 32-bit read/write data segment at 0x1000, covering 4 GiB". */
export function describeSegment(segment: Descriptor): string {
  const { code, firstOffset, lastOffset, expandDown } = segment;
  const width = segment.long ? "64-bit" : segment.big ? "32-bit" : "16-bit";
  const rights = code
    ? segment.readable
      ? "execute/read"
      : "execute-only"
    : segment.writable
      ? "read/write"
      : "read-only";
  const type = `${expandDown ? "expand-down " : ""}${isConforming(segment) ? "conforming " : ""}${code ? "code" : "data"}`;
  const size = lastOffset - firstOffset + 1;
  const extent =
    size > 0 ? `${byteCount(size)} (offsets ${hex(firstOffset)} to ${hex(lastOffset)})` : "no offset at all";
  return `a ${width} ${rights} ${type} segment at ${hex(segment.base)}, covering ${extent}${segment.present ? "" : ", not present"}`;
}

function byteCount(size: number): string {
  const power = [3, 2, 1].find((exponent) => size % 1024 ** exponent === 0);
  if (power) return `${size / 1024 ** power} ${"KMG"[power - 1]}iB`;
  return size === 1 ? "1 byte" : `${size} bytes`;
}

function userDescFields({ base, limit, flags }: UserDesc): Body["fields"] {
  const bits = Object.entries(BIT_FIELDS).map(([name, [bit, most]]) => [name, Math.floor(flags / bit) & most]);
  return { base_addr: hex(base), limit: hex(limit), ...Object.fromEntries(bits) };
}

function describeUserDesc(desc: UserDesc, ldtFunction?: number): Body {
  const verdicts = userDescVerdicts(desc, ldtFunction);
  const segment = describeSegment(Descriptor.fromUserDesc(desc));
  const clears = verdicts.some(({ outcome }) => outcome === "cleared");
  const notes: string[] = [];
  if (clears && verdicts.some(({ outcome }) => outcome === "stored"))
    notes.push(`Kernels that store it make ${segment}.`);
  if (desc.limit > 0xf_ffff) notes.push("Only the low 20 bits of the limit are kept.");
  if (desc.flags >>> 8) notes.push(`The padding (${hex(desc.flags & ~0xff)} in the last word) is ignored.`);
  if (ldtFunction !== undefined) notes.push(`The verdicts are for modify_ldt, function ${hex(ldtFunction)}.`);
  else if (desc.entryNumber === -1)
    notes.push("Entry -1 takes the first free slot, or gives ESRCH if all three are taken.");
  return {
    summary: clears ? "A user_desc that asks for its entry to be cleared" : `A user_desc for ${segment}`,
    fields: { entry_number: desc.entryNumber, ...userDescFields(desc), bytes: hexBytes(encodeUserDesc(desc)) },
    notes,
    verdicts,
  };
}

function describeDescriptor(descriptor: Descriptor): Body {
  const { low, high, system, privilege, long } = descriptor;
  const desc = descriptor.toUserDesc();
  const free = (low | high) === 0;
  const raw = { descriptor: hexDescriptor(descriptor), privilege };
  if (system && !free) {
    const type = (high >>> 8) & 15;
    const notes = ["No call makes one of these: TLS slots and the LDT hold only code and data."];
    return {
      summary: `A system descriptor of type ${type} (a gate, a TSS or an LDT)`,
      fields: { ...raw, type },
      notes,
      verdicts: [],
    };
  }
  const obstacle = long
    ? "a 64-bit segment"
    : privilege !== 3 && !free
      ? `a segment of privilege ${privilege}`
      : undefined;
  return {
    summary: free ? "A descriptor of zeros: a free slot" : `A descriptor for ${describeSegment(descriptor)}`,
    fields: { ...raw, accessed: (high >>> 8) & 1, ...userDescFields(desc) },
    notes: [
      obstacle
        ? `No user_desc makes ${obstacle}.`
        : "The verdicts are for asking set_thread_area for it, with entry -1.",
    ],
    verdicts: obstacle ? [] : userDescVerdicts(desc),
  };
}

function describeSelector(selector: number): Body {
  const [index, table, privilege] = [selector >> 3, selector & 4 ? "LDT" : "GDT", selector & 3];
  const unusual = privilege !== 3 && selector > 3;
  return {
    summary: selector <= 3 ? "A null selector" : `A selector for entry ${index} of the ${table}`,
    fields: { selector: hex(selector), index, table, privilege },
    notes: unusual ? [`User programs normally ask for privilege 3, which makes ${hex(selector | 3)}.`] : [],
    verdicts: selectorVerdicts(selector),
  };
}

function describeRdhwr(word: number, microMips: boolean): Body {
  const { destination, source } = decodeRdhwr(word, microMips) as Rdhwr;
  const readsPointer = source === 29;
  const what = readsPointer ? "the thread pointer" : (HARDWARE_REGISTERS[source] ?? `hardware register ${source}`);
  return {
    summary: `rdhwr $${destination}, $${source}: reads ${what} into ${O32_REGISTERS[destination]}`,
    fields: { word: hex(word, 8), encoding: microMips ? "microMIPS" : "MIPS", destination, source },
    notes: [],
    verdicts: rdhwrVerdicts(word, microMips, readsPointer),
  };
}
