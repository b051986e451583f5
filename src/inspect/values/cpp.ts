// The types of libstdc++ and libc++, known by their name together with their private members.

import {
  findMember,
  type Member,
  memberNamed,
  type Place,
  pointerIn,
  type RecordShape,
  type ValueType,
} from "../../debuginfo/types/type.js";
import type { Memory } from "../../process/memory.js";
import {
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

type Class = ValueType & RecordShape;

const NOT_CONSTRUCTED = "(not constructed)";

const VIEWS: Readonly<Record<string, (type: Class) => View | undefined>> = {
  basic_string: (type: Class) => gnuString(type) ?? llvmString(type),
  basic_string_view: stringView,
  vector: (type: Class) => (type.tag.startsWith("vector<bool,") ? bitVector(type) : vector(type)),
  array: (type: Class) => holding(type, "_M_elems", "__elems_"),
  atomic: (type: Class) => holding(type, "_M_i", "_M_p", "__a_value"),
  optional,
  unique_ptr: uniquePointer,
  shared_ptr: sharedPointer,
  weak_ptr: weakPointer,
};

export function cppView(type: Class): View | undefined {
  const template = /^(\w+)</.exec(type.tag)?.[1] ?? "";
  return Object.hasOwn(VIEWS, template) ? VIEWS[template](type) : undefined;
}

function holding(type: Class, ...names: string[]): View | undefined {
  const member = memberNamed(type, ...names);
  return member && holderOf(member);
}

function stringView(type: Class): View | undefined {
  const pointer = memberNamed(type, "_M_str", "__data_", "__data");
  const units = countedSequence(pointer, memberNamed(type, "_M_len", "__size_", "__size"));
  return units && { ...units, isText: true };
}

/** The pointer is found by its offset, since Clang may leave the member that holds it undefined. */
function gnuString(type: Class): View | undefined {
  const length = memberNamed(type, "_M_string_length");
  const element = type.parameters()[0] ?? pointerIn(memberNamed(type, "_M_dataplus"))?.target;
  if (!element || !(length ?? memberNamed(type, "_M_dataplus"))) return undefined;
  const span = (memory: Memory, address: number): Span => {
    const { wordSize } = memory.abi;
    const start = wordAt(memory, address + (length?.offset ?? type.size) - wordSize);
    if (start === 0) throw new NoValue(NOT_CONSTRUCTED);
    // Before C++11, a string kept its length, capacity and reference count in front of the text.
    return { start, count: wordAt(memory, length ? address + length.offset : start - 3 * wordSize) };
  };
  return { element, isText: true, span };
}

function llvmString(type: Class): View | undefined {
  const long = memberNamed(type, "__l");
  const data = long && pointerIn(memberNamed(long.type, "__data_"));
  // The alternate layout, with the pointer first, is not read.
  if (!data?.offset) return undefined;
  return { element: data.target, isText: true, span: (memory, address) => llvmSpan(memory, address, data.target.size) };
}

/**
 * One bit of the first byte tells {capacity, length, pointer} from a short string, whose length is in the other bits.
 */
function llvmSpan(memory: Memory, address: number, unitSize: number): Span {
  const { littleEndian, wordSize } = memory.abi;
  const contents = bytesAt(memory, address, 3 * wordSize);
  const first = contents.u8(0);
  if (first & (littleEndian ? 1 : 0x80)) return { start: contents.address(2 * wordSize), count: contents.wordAt(1) };
  return { start: address + unitSize, count: littleEndian ? first >> 1 : first };
}

function vector(type: Class): View | undefined {
  const first = pointerIn(memberNamed(type, "_M_start", "__begin_"));
  const last = pointerIn(memberNamed(type, "_M_finish", "__end_"));
  if (!first?.target.size || !last) return undefined;
  const span = (memory: Memory, address: number): Span => {
    const start = wordAt(memory, address + first.offset);
    return { start, count: (wordAt(memory, address + last.offset) - start) / first.target.size };
  };
  return { element: first.target, span };
}

function bitVector(type: Class): View | undefined {
  const first = pointerIn(memberNamed(type, "_M_start", "__begin_"));
  const [last, length] = [memberNamed(type, "_M_finish"), memberNamed(type, "__size_")];
  const size = first?.target.size;
  if (!first || (size !== 4 && size !== 8)) return undefined;
  const bit = (shift: number): ValueType => ({
    name: "bool",
    size,
    kind: "integer",
    signed: false,
    bits: { shift, width: 1 },
  });
  const span = (memory: Memory, address: number): Span => {
    const start = wordAt(memory, address + first.offset);
    if (!last) return { start, count: wordAt(memory, address + (length?.offset ?? 0)) };
    const end = bytesAt(memory, address + last.offset, memory.abi.wordSize + 4);
    return { start, count: 8 * (end.address(0) - start) + end.u32(memory.abi.wordSize) };
  };
  const at = (start: number, index: number): Place => ({
    address: start + size * Math.floor(index / (8 * size)),
    type: bit(index % (8 * size)),
  });
  return { element: bit(0), span, at };
}

function optional(type: Class): View | undefined {
  const [engaged, value] = [memberNamed(type, "_M_engaged", "__engaged_"), memberNamed(type, "_M_value", "__val_")];
  if (!engaged || !value) return undefined;
  const locate = (memory: Memory, address: number): number => {
    if (bytesAt(memory, address + engaged.offset, 1).u8(0) === 0) throw new NoValue("nullopt");
    return address + value.offset;
  };
  return { inner: value.type, locate };
}

/** A deleter may hold pointers too, and libstdc++'s tuple puts it first. */
function uniquePointer(type: Class): Holder | undefined {
  const holder = findMember(type, ({ name }) => name === "__ptr_" || name.startsWith("_Head_base<0"));
  return smartPointer(type, holder);
}

function sharedPointer(type: Class): Holder | undefined {
  return smartPointer(type, memberNamed(type, "_M_ptr", "__ptr_"));
}

/** A smart pointer to an array does not record the length, so it is shown as a raw pointer. */
function smartPointer({ tag }: Class, holder: Member | undefined): Holder | undefined {
  const pointer = pointerIn(holder);
  const ownsArray = /\[\] ?>( ?>)?$/.test(tag);
  return pointer && (ownsArray ? holderOf(pointer) : ownerOf(pointer.offset, pointer.target));
}

/** The count of owners follows the control block's vtable pointer. libc++ counts from -1. */
function weakPointer(type: Class): View | undefined {
  const [owner, control] = [sharedPointer(type), memberNamed(type, "_M_pi", "__cntrl_")];
  if (!owner || !control) return undefined;
  const locate = (memory: Memory, address: number): number => {
    const target = owner.locate(memory, address);
    const owners = bytesAt(memory, wordAt(memory, address + control.offset) + memory.abi.wordSize, memory.abi.wordSize);
    const isExpired = control.name === "_M_pi" ? owners.u32(0) === 0 : owners.bytes.every((byte) => byte === 0xff);
    if (isExpired) throw new NoValue("(expired)");
    return target;
  };
  return { ...owner, locate };
}
