import type { ByteSource, ElfFile, Fields } from "../../elf/index.js";
import type { ValueType } from "../values/type.js";
import { Cursor } from "./cursor.js";
import { Attribute, blockOf, DebugInfo, type Entry, nameOf, type Unit } from "./entries.js";
import { readDebugSections } from "./sections.js";
import { TypeReader } from "./types.js";

const VARIABLE_TAG = 0x34;
/** A thread-local location is one of these constants (addr, const4u, const8u), then one of the two TLS operations. */
const CONSTANT_OPERATIONS = [0x03, 0x0c, 0x0e];
const TLS_OPERATIONS = [0x9b, 0xe0];
const MAX_DECLARATIONS = 4;

export interface DebugVariable {
  /** Without scopes. */
  readonly name: string;
  readonly type: ValueType;
}

/** Unpacking DWARF takes far longer than all the rest, and a guest may be inspected at every step. */
const known = new WeakMap<ByteSource, Map<number, DebugVariable[]>>();

/** The thread-local variables that a file's DWARF describes, by offset. Discarded ones all claim offset 0. */
export function readDebugVariables(file: ElfFile): Map<number, DebugVariable[]> {
  const variables = known.get(file.source) ?? parseVariables(file);
  known.set(file.source, variables);
  return variables;
}

function parseVariables(file: ElfFile): Map<number, DebugVariable[]> {
  const variables = new Map<number, DebugVariable[]>();
  const sections = readDebugSections(file);
  if (!sections) return variables;
  const info = new DebugInfo(sections);
  const types = new TypeReader(info);
  for (const unit of info.units.filter(mayHoldTlsLocation)) {
    for (const entry of info.entries(unit)) {
      const offset = entry.tag === VARIABLE_TAG ? tlsOffset(blockOf(entry, Attribute.location)) : undefined;
      if (offset === undefined) continue;
      const chain = withDeclarations(info, entry);
      const name = chain.map(nameOf).find(Boolean);
      const typed = chain.find(({ attributes }) => attributes.has(Attribute.type));
      if (!name || !typed) continue;
      if (!variables.has(offset)) variables.set(offset, []);
      variables.get(offset)?.push({ name, type: types.typeOf(typed) });
    }
  }
  return variables;
}

/** Searching for a location's bytes is far quicker than parsing, and rules out most units of a large program. */
function mayHoldTlsLocation({ sections, start, end, addressSize }: Unit): boolean {
  const bytes = sections.info.bytes.subarray(start, end);
  return TLS_OPERATIONS.some((operation) => {
    for (let at = bytes.indexOf(operation); at >= 0; at = bytes.indexOf(operation, at + 1)) {
      const first = at - addressSize - 1;
      if (CONSTANT_OPERATIONS.includes(bytes[first]) && bytes[first - 1] === addressSize + 2) return true;
    }
    return false;
  });
}

function tlsOffset(location: Fields | undefined): number | undefined {
  if (location?.bytes.length !== (location?.encoding.wordSize ?? 0) + 2) return undefined;
  const cursor = new Cursor(location, 0);
  const [first, offset, last] = [cursor.u8(), cursor.unsigned(location.encoding.wordSize), cursor.u8()];
  return CONSTANT_OPERATIONS.includes(first) && TLS_OPERATIONS.includes(last) ? offset : undefined;
}

/** A definition leaves its name and type to the declaration that it completes. */
function withDeclarations(info: DebugInfo, definition: Entry): Entry[] {
  const chain = [definition];
  for (const entry of chain) {
    const earlier = info.follow(entry, Attribute.specification) ?? info.follow(entry, Attribute.abstractOrigin);
    if (earlier && chain.length < MAX_DECLARATIONS) chain.push(earlier);
  }
  return chain;
}
