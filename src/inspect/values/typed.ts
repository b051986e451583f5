import { exact, floatOf, integerOf } from "../../debuginfo/types/scalars.js";
import type { IntegerShape, Member, Place, RecordShape, ValueType, VariantsShape } from "../../debuginfo/types/type.js";
import type { Fields } from "../../elf/index.js";
import type { AddressContext } from "../../process/modules/address-space.js";
import { hex } from "../../text/hex.js";
import type { Value } from "../report/report.js";
import { FREE_PARTS, type ReadBudget } from "./limits.js";
import { decodeText, isPrintable, measureString, quoted, showBytes, terminatorIn } from "./text.js";
import type { Reading } from "./untyped.js";
import { activeVariant, bytesAt, elementAt, type Holder, NoValue, type Sequence } from "./view.js";
import { viewOf } from "./views.js";

const MAX_NESTING = 512;
const CUT: Reading = { value: null, display: "…" };

/**
 * `value` is always what is stored in the variable itself. What a view or a string pointer leads to goes in `contents`.
 */
export function readTyped(place: Place, addresses: AddressContext, budget: ReadBudget): Reading {
  const reader = new TypedReader(addresses, budget, true);
  const interpreted = reader.read(place);
  if (!reader.hasInterpreted) return interpreted;
  const { value } = new TypedReader(addresses, budget, false).read(place);
  return { ...interpreted, value, contents: interpreted.value, ...(reader.hasCut && { cut: true }) };
}

function plain(value: Value): Reading {
  return { value, display: String(value) };
}

function textual(text: string, isWhole = true): Reading {
  return { value: text, text, display: quoted(text) + (isWhole ? "" : "…") };
}

/** Reads one value member by member. If `interprets` is set, it also applies views and follows pointers to text. */
class TypedReader {
  hasInterpreted = false;
  hasCut = false;
  #parts = 0;
  #nesting = 0;
  /** The pointers that led here. */
  readonly #followed: Place[] = [];

  constructor(
    readonly addresses: AddressContext,
    readonly budget: ReadBudget,
    readonly interprets: boolean,
  ) {}

  read(place: Place): Reading {
    if (this.#nesting >= MAX_NESTING) return this.#cut();
    this.#nesting++;
    try {
      const view = this.interprets ? viewOf(place.type) : undefined;
      if (!view) return this.#plain(place);
      this.hasInterpreted = true;
      return "locate" in view ? this.#held(place.address, view) : this.#sequence(place.address, view);
    } catch (error) {
      if (error instanceof NoValue) return { value: null, label: error.reason, display: error.message };
      throw error;
    } finally {
      this.#nesting--;
    }
  }

  #plain({ address, type }: Place): Reading {
    const contents = (): Fields => bytesAt(this.addresses.memory, address, type.size);
    switch (type.kind) {
      case "integer":
        return integer(integerOf(contents(), type), type);
      case "character": {
        const value = Number(integerOf(contents(), type));
        const isShown = value >= 0x20 && value < 0x7f;
        return isShown ? { value, display: `${value} '${String.fromCharCode(value)}'` } : plain(value);
      }
      case "float":
        return plain(floatOf(contents()));
      case "pointer":
        return this.#pointer(contents(), type);
      case "array":
        return this.#array(address, type.element, type.count);
      case "record":
        return this.#record(address, type);
      case "variants":
        return this.interprets ? this.#variant(address, type) : CUT;
      default:
        return { value: null, display: this.#bytes({ address, type }) };
    }
  }

  #bytes({ address, type: { size } }: Place): string {
    const length = this.#takeBytes(Math.min(size, this.budget.limits.shownBytes));
    return showBytes(bytesAt(this.addresses.memory, address, length), length, size);
  }

  /** A raw pointer may dangle or be one of many, so it is followed only to text. */
  #pointer(contents: Fields, type: ValueType & { kind: "pointer" }): Reading {
    const [value, address] = [contents.exactWordAt(0), contents.address(0)];
    const number = { value: typeof value === "number" ? value : exact(value), display: hex(value) };
    if (!this.interprets || address === 0) return number;
    const pointsTo = this.addresses.nameOf(address, true);
    const named = pointsTo ? { value: number.value, pointsTo, display: `${number.display} <${pointsTo}>` } : number;
    const unit = type.target();
    if (!isCodeUnit(unit)) return named;

    const limit = this.#bytesAvailable(this.budget.limits.textBytes);
    const { length, ended } = measureString(this.addresses.memory, address, unit.size, limit);
    if (length === 0 && !ended && limit > 0) return { ...named, display: `${named.display} (its memory is missing)` };
    const text = decodeText(bytesAt(this.addresses.memory, address, this.#takeBytes(length)), unit.size);
    // `unsigned char` is as often a byte as a letter.
    if (unit.kind === "integer" && unit.size === 1 && !isPrintable(text)) return named;
    this.hasInterpreted = true;
    this.hasCut ||= !ended;
    const string = textual(text, ended);
    return { ...named, ...string, display: `${named.display} ${string.display}` };
  }

  #array(address: number, element: ValueType, count: number): Reading {
    const isWide = this.interprets && isCodeUnit(element) && element.size > 1 && element.name !== "char";
    const isOwn = this.#followed.length === 0;
    if (element.kind === "character" || isWide) {
      const size = count * element.size;
      const contents = bytesAt(this.addresses.memory, address, isOwn ? size : this.#takeBytes(size));
      const end = terminatorIn(contents, element.size);
      const text = decodeText(end < 0 ? contents : contents.slice(0, end), element.size);
      const isWhole = end >= 0 || contents.bytes.length === size;
      if (!text.includes("\ufffd")) {
        this.hasInterpreted ||= isWide;
        this.hasCut ||= !isWhole;
        return { value: text, display: textual(text, isWhole).display };
      }
    }
    if (!this.interprets && this.#parts + count > this.budget.limits.parts) return CUT;
    return this.#list(count, count, (index) => ({ address: address + index * element.size, type: element }));
  }

  #list(count: number, most: number, at: (index: number) => Place): Reading {
    const items: Reading[] = [];
    while (items.length < Math.min(count, most) && this.#takePart()) {
      const place = at(items.length);
      // With a damaged length, this stops the loop at the end of the mapped memory.
      if (place.type.size > 0 && !this.addresses.memory.fields(place.address, 1)) break;
      items.push(this.read(place));
    }
    const displays = items.map(({ display }) => display);
    if (items.length < count) displays.push(`${this.#cut().display} ${count - items.length} more`);
    return { value: items.map(({ value }) => value), display: `[${displays.join(", ")}]` };
  }

  #record(address: number, type: ValueType & RecordShape): Reading {
    const shown = type.members.filter((member) => member.type.size > 0 && !(this.interprets && isEmptyBase(member)));
    this.hasInterpreted ||= type.members.some(isEmptyBase);
    if (shown.length === 0) {
      return { value: null, display: type.isEmpty ? "{}" : this.#bytes({ address, type }) };
    }
    const at = (index: number): Place => ({ address: address + shown[index].offset, type: shown[index].type });
    if (this.interprets && isTuple(type)) {
      this.hasInterpreted = true;
      const order = shown
        .map((_, index) => index)
        .sort((a, b) => Number(shown[a].name.slice(2)) - Number(shown[b].name.slice(2)));
      const { value, display } = this.#list(shown.length, shown.length, (index) => at(order[index]));
      return { value, display: `(${display.slice(1, -1)})` };
    }
    if (!shown.every(() => this.#takePart())) return this.#cut();
    const members = shown.map(({ name }, index) => ({ name, ...this.read(at(index)) }));
    const displays = members.map(({ name, display }) => `${name}: ${display}`);
    return {
      value: Object.fromEntries(members.map(({ name, value }) => [name, value])),
      display: `{${[...displays, ...(type.isPartial ? ["(more that cannot be read)"] : [])].join(", ")}}`,
    };
  }

  #variant(address: number, type: VariantsShape): Reading {
    this.hasInterpreted = true;
    const { name, offset, type: payload } = activeVariant(this.addresses.memory, address, type);
    if (payload.kind === "record" && payload.members.every((member) => member.type.size === 0)) return plain(name);
    const { value, display } = this.read({ address: address + offset, type: payload });
    return { value: { [name]: value }, display: `${name}${display.startsWith("(") ? "" : " "}${display}` };
  }

  #held(address: number, view: Holder): Reading {
    const inner = { address: view.locate(this.addresses.memory, address), type: view.inner };
    const reading = view.behindPointer ? this.#pointee(inner) : this.read(inner);
    if (!view.wrap) return reading;
    const { label: _, ...rest } = reading;
    return { ...rest, display: view.wrap(reading.display) };
  }

  #pointee(place: Place): Reading {
    const { address, type } = place;
    const pointsTo = this.addresses.nameOf(address, true);
    const pointer = hex(address) + (pointsTo ? ` <${pointsTo}>` : "");
    if (type.size === 0) return { value: address, display: pointer, ...(pointsTo && { pointsTo }) };
    const reading = this.#following(place, () => this.read(place));
    return { ...reading, ...(pointsTo && { pointsTo }), display: `${pointer} -> ${reading.display}` };
  }

  #sequence(address: number, view: Sequence): Reading {
    const { memory } = this.addresses;
    const { start, count } = view.span(memory, address);
    const { size } = view.element;
    if (!Number.isSafeInteger(count) || count < 0) throw new NoValue("(damaged: its length is impossible)");
    if (count > 0 && size > 0) bytesAt(memory, start, 1);
    if (!view.isText || ![1, 2, 4].includes(size)) {
      const read = (): Reading =>
        this.#list(count, this.budget.limits.elements, (index) => elementAt(view, start, index));
      return count === 0 ? read() : this.#following({ address: start, type: view.element }, read);
    }
    const length = this.#takeBytes(Math.min(count * size, this.budget.limits.textBytes));
    this.hasCut ||= length < count * size;
    return textual(length ? decodeText(bytesAt(memory, start, length), size) : "", length === count * size);
  }

  #following(place: Place, read: () => Reading): Reading {
    if (this.#followed.some(({ address, type }) => address === place.address && type.name === place.type.name)) {
      return { value: null, display: "(cycle)" };
    }
    if (this.#followed.length >= this.budget.limits.pointers) return this.#cut();
    this.#followed.push(place);
    const reading = read();
    this.#followed.pop();
    return reading;
  }

  #takePart(): boolean {
    const isFree = this.#followed.length === 0 && this.#parts < FREE_PARTS;
    return this.#parts++ < this.budget.limits.parts && (isFree || this.budget.takePart());
  }

  #bytesAvailable(wanted: number): number {
    return Math.min(wanted, this.budget.bytesLeft);
  }

  #takeBytes(wanted: number): number {
    const granted = this.#bytesAvailable(wanted);
    this.budget.bytesLeft -= granted;
    return granted;
  }

  #cut(): Reading {
    this.hasCut = this.hasInterpreted = true;
    return CUT;
  }
}

function integer(value: bigint, type: ValueType & IntegerShape): Reading {
  const label = type.labels?.get(value);
  if (label) return { value: exact(value), label, display: `${value} (${label})` };
  const letter =
    type.isCodeUnit && type.size > 1 && value >= 0n && value <= 0x10ffffn && String.fromCodePoint(Number(value));
  return letter && isPrintable(letter) ? { value: exact(value), display: `${value} '${letter}'` } : plain(exact(value));
}

function isCodeUnit(type: ValueType): boolean {
  return type.kind === "character" || (type.kind === "integer" && !!type.isCodeUnit && [1, 2, 4].includes(type.size));
}

function isEmptyBase({ isTransparent, type }: Member): boolean {
  return !!isTransparent && type.kind === "record" && !!type.isEmpty;
}

/** Rust numbers the members of tuples. */
function isTuple({ members }: RecordShape): boolean {
  return members.every(({ name }) => /^__\d+$/.test(name));
}
