// The types of Rust's standard library, known by their name together with their members. Both change between releases.

import { integerOf } from "../../debuginfo/types/scalars.js";
import {
  findMember,
  type Member,
  memberNamed,
  pointerIn,
  type RecordShape,
  type ValueType,
  type VariantsShape,
} from "../../debuginfo/types/type.js";
import type { Memory } from "../../process/memory.js";
import {
  activeVariant,
  bytesAt,
  countedSequence,
  type Holder,
  holderOf,
  NoValue,
  ownerOf,
  type Span,
  type View,
  wordAt,
} from "./view.js";

type Struct = ValueType & RecordShape;
type Enum = ValueType & VariantsShape;

const UNINITIALISED = "(uninitialised)";
const DESTROYED = "(destroyed)";
const COUNTED_BOX = /^(RcBox|RcInner|ArcInner)</;

/** Structures that only wrap another value, and the member that holds it. */
const WRAPPERS: readonly (readonly [tag: RegExp, member: string])[] = [
  [/^(UnsafeCell|ManuallyDrop)</, "value"],
  [/^(MaybeDangling<|NonZero|Wrapping<)/, "__0"],
  [/^(NonNull|Unique|Pin)</, "pointer"],
  [/^Pin</, "__pointer"],
];

/** The same for those whose value is in an UnsafeCell, which tells them from a program's own types of those names. */
const CELLS = /^(Cell<|RefCell<|OnceCell<|Mutex<|RwLock<|Atomic)/;

export function rustView(type: Struct | Enum): View | undefined {
  if (type.kind === "variants") return type.tag.startsWith("Option<") ? option(type) : undefined;
  const { tag, members } = type;
  const own = (name: string): Member | undefined => members.find((member) => member.name === name);
  const wrapped =
    WRAPPERS.map(([pattern, name]) => pattern.test(tag) && own(name)).find(Boolean) ||
    (CELLS.test(tag) && members.find(isUnsafeCell));
  if (wrapped) return holderOf(wrapped);
  if (/^(Storage|Key)</.test(tag)) return threadLocal(type);
  if (/^(Rc|Arc|Weak)</.test(tag)) return counted(type);
  if (tag.startsWith("Vec<") && own("buf")) return vector(type);
  if (/^(String|PathBuf|OsString)$/.test(tag)) return text(type);
  return own("data_ptr") && /^(&(mut )?|alloc::boxed::Box<)(str\b|\[)/.test(tag) ? slice(type) : undefined;
}

const isUnsafeCell = ({ type }: Member): boolean => type.name.startsWith("UnsafeCell<");

/** The value inside one variant. The others have none, and `absent` says what to show for them. */
function payloadOf(type: Enum, name: string, absent: (variant: string) => string): Holder | undefined {
  const variant = type.variants.find((candidate) => candidate.name === name);
  const payload = variant && memberNamed(variant.type, "__0");
  if (!payload) return undefined;
  const locate = (memory: Memory, address: number): number => {
    const active = activeVariant(memory, address, type);
    if (active !== variant) throw new NoValue(absent(active.name));
    return address + variant.offset + payload.offset;
  };
  return { inner: payload.type, locate };
}

function option(type: Enum): View | undefined {
  const some = payloadOf(type, "Some", () => "None");
  return some && { ...some, wrap: (display: string) => `Some(${display})` };
}

/** What `thread_local!` keeps: the value, and whether it has been made yet. */
function threadLocal(type: Struct): View | undefined {
  const [state, value] = [
    ["state", "inner"],
    ["val", "value"],
  ].map((names) => type.members.find(({ name }) => names.includes(name)));
  const cell = state && findMember(state.type, ({ type: { kind } }) => kind === "variants" || kind === "integer");
  if (!cell || !findMember(type, isUnsafeCell)) return undefined;
  const stateAt = state.offset + cell.offset;
  const absent = (variant: string): string => (variant === "Destroyed" ? DESTROYED : UNINITIALISED);
  if (!value) {
    // Older releases keep the value inside the state, and the oldest in an Option.
    const states = cell.type;
    const alive =
      states.kind === "variants" && (payloadOf(states, "Alive", absent) ?? payloadOf(states, "Some", absent));
    return alive ? { ...alive, locate: (memory, address) => alive.locate(memory, address + stateAt) } : undefined;
  }
  // A `const` value is there from the start. Any other lies in a MaybeUninit.
  const lazy = value.name === "value" ? memberNamed(value.type, "uninit") && unwrapped(value) : undefined;
  const locate = (memory: Memory, address: number): number => {
    const name = stateName(memory, address + stateAt, cell.type);
    if (name === "Destroyed" || (lazy && name !== "Alive")) throw new NoValue(absent(name));
    return address + (lazy ?? value).offset;
  };
  return { inner: (lazy ?? value).type, locate };
}

function unwrapped({ offset, type }: Member): Member | undefined {
  const inner = findMember(type, (member) => member.type.name.startsWith("ManuallyDrop<"));
  return inner && { ...inner, offset: offset + inner.offset };
}

function stateName(memory: Memory, address: number, type: ValueType): string {
  if (type.kind === "variants") return activeVariant(memory, address, type).name;
  return (type.kind === "integer" && type.labels?.get(integerOf(bytesAt(memory, address, type.size)))) || "";
}

function counted(type: Struct): View | undefined {
  const pointer = pointerIn(memberNamed(type, "ptr"));
  const box = pointer && COUNTED_BOX.test(pointer.target.name) ? pointer.target : undefined;
  const value =
    box?.kind === "record" ? box.members.find(({ name }) => name === "value" || name === "data") : undefined;
  const strong = box && memberNamed(box, "strong");
  if (!pointer || !value || !strong || memberNamed(type, "vtable")) return undefined;
  const locate = (memory: Memory, address: number): number => {
    const start = wordAt(memory, address + pointer.offset);
    // Weak::new() points at the last address.
    const isDead =
      start >= 2 ** Math.min(8 * memory.abi.wordSize, 53) - 1 || wordAt(memory, start + strong.offset) === 0;
    if (isDead) throw new NoValue("(expired)");
    return start + value.offset;
  };
  const length = memberNamed(type, "length");
  if (!length) return { ...ownerOf(pointer.offset, value.type), locate };
  const span = (memory: Memory, address: number): Span => ({
    start: locate(memory, address),
    count: wordAt(memory, address + length.offset),
  });
  const element = value.type.kind === "array" && value.type.count === 0 ? value.type.element : value.type;
  return { element, isText: /^\w+<str\b/.test(type.tag), span };
}

/** Its pointer is to bytes, whatever the elements are. */
function vector(type: Struct): View | undefined {
  return countedSequence(memberNamed(type, "ptr"), memberNamed(type, "len"), type.parameters()[0]);
}

function text(type: Struct): View | undefined {
  if (!findMember(type, (member) => member.type.name.startsWith("Vec<u8"))) return undefined;
  const bytes = countedSequence(memberNamed(type, "ptr"), memberNamed(type, "len"));
  return bytes && { ...bytes, isText: true };
}

function slice(type: Struct): View | undefined {
  const elements = countedSequence(memberNamed(type, "data_ptr"), memberNamed(type, "length"));
  return elements && { ...elements, isText: !type.tag.includes("[") };
}
