// Paths into a variable, written as in C: `*tcache`, `ctx.id`, `current->peer->port`, `(*rows)[2]`.

import { completed, findMember, type Member, type Place, type ValueType } from "../../debuginfo/types/type.js";
import { InspectError } from "../../files/error.js";
import type { Memory } from "../../process/memory.js";
import { activeVariant, elementAt, type Holder, NoValue, ownerOf } from "./view.js";
import { viewOf } from "./views.js";

const MAX_WRAPPERS = 64;
/** The characters of a path before and after its name. Every split of them is tried. */
const [MAX_BEFORE, MAX_AFTER] = [16, 256];
const MEMBERS_SUGGESTED = 12;

/** `*`, an index, or the name of a member. */
export type Step = "*" | number | { readonly member: string };

export interface Path {
  /** Where the variable's name is in the text. */
  readonly start: number;
  readonly end: number;
  readonly steps: readonly Step[];
}

/** Every way to read `text` as a name with steps around it, the longest name first: names may hold `.` and `(`. */
export function* parsePaths(text: string): Generator<Path> {
  for (let start = /^[*(\s]*/.exec(text.slice(0, MAX_BEFORE))?.[0].length ?? 0; start >= 0; start--) {
    for (let end = text.length; end > start && text.length - end <= MAX_AFTER; end--) {
      const steps = stepsAround(text.slice(0, start), text.slice(end));
      if (steps?.length && text[end - 1] !== " ") yield { start, end, steps };
    }
  }
}

function stepsAround(before: string, after: string): Step[] | undefined {
  const prefixes = [...before.replace(/\s/g, "")];
  const steps: Step[] = [];
  const applyStars = (): void => {
    for (; prefixes.at(-1) === "*"; prefixes.pop()) steps.push("*");
  };
  const token = /\s*(?:(?:\.|->)\s*([\p{L}\p{N}_$]+)|\[\s*(0x[\da-f]+|\d+)\s*\]|\))\s*/iuy;
  while (token.lastIndex < after.length) {
    const [whole, member, index] = token.exec(after) ?? [];
    if (whole === undefined) return undefined;
    if (member || index) steps.push(member ? { member } : Number(index));
    else {
      applyStars();
      if (prefixes.pop() !== "(") return undefined;
    }
  }
  applyStars();
  return prefixes.length === 0 ? steps : undefined;
}

/** The way from a variable to a part of it, checked against the types once and then walked in each thread. */
export class Route {
  readonly #moves: ((memory: Memory, place: Place) => Place)[] = [];
  #type: ValueType;

  /** Throws an InspectError if the types do not allow a step. */
  constructor(
    readonly from: ValueType,
    steps: readonly Step[],
  ) {
    this.#type = from;
    for (const step of steps) {
      if (step === "*") this.#dereference();
      else if (typeof step === "number") this.#index(step);
      else this.#member(step.member);
    }
  }

  get type(): ValueType {
    return this.#type;
  }

  /** Throws NoValue if the way ends early in this thread. */
  walk(memory: Memory, address: number): Place {
    return this.#moves.reduce<Place>((place, move) => move(memory, place), { address, type: this.from });
  }

  #move(type: ValueType, locate: Holder["locate"]): void {
    this.#type = type;
    this.#moves.push((memory, { address }) => ({ address: locate(memory, address), type }));
  }

  /** Steps into a wrapper, or through a pointer. */
  #enter(): Holder | undefined {
    const type = this.#type;
    const view = type.kind === "pointer" ? ownerOf(0, completed(type.target())) : viewOf(type);
    if (!view || !("locate" in view)) return undefined;
    if (view.behindPointer && view.inner.size === 0) {
      const why = view.inner.kind === "declared" ? "is declared but not defined" : "has no value to show";
      throw new InspectError(`${type.name} points to ${view.inner.name}, which ${why}`);
    }
    this.#move(view.inner, view.locate);
    return view;
  }

  #dereference(): void {
    const { name } = this.#type;
    let wrappers = 0;
    for (; wrappers < MAX_WRAPPERS; wrappers++) {
      const entered = this.#enter();
      if (entered?.behindPointer) return;
      if (!entered) break;
    }
    if (this.#type.kind === "array") this.#index(0);
    else if (wrappers === 0) throw new InspectError(`${name} is not a pointer`);
  }

  #index(index: number): void {
    for (let wrappers = 0; wrappers < MAX_WRAPPERS; wrappers++) {
      const type = this.#type;
      const view = viewOf(type);
      if (type.kind === "array") {
        // One of no length, or of length 1 at the end of a structure, stands for as many as were allocated.
        if (index >= type.count && type.count > 1) throw new InspectError(`${type.name} has no element ${index}`);
        this.#move(type.element, (_, address) => address + index * type.element.size);
      } else if (view && "span" in view) {
        this.#type = view.element;
        this.#moves.push((memory, { address }) => {
          const { start, count } = view.span(memory, address);
          if (!(index < count)) throw new NoValue(`(index ${index} is beyond its length, ${count})`);
          return elementAt(view, start, index);
        });
      } else if (type.kind === "pointer" && !type.isReference) {
        this.#enter();
        const element = this.#type;
        this.#move(element, (_, address) => address + index * element.size);
      } else if (this.#enter()) continue;
      else break;
      return;
    }
    throw new InspectError(`${this.#type.name} has no elements`);
  }

  /** Looks through wrappers and pointers, so `.` and `->` are alike. A wrapper's own members come last. */
  #member(name: string): void {
    const layers = [{ type: this.#type, moves: this.#moves.length }];
    while (layers.length < MAX_WRAPPERS && this.#enter()) layers.push({ type: this.#type, moves: this.#moves.length });
    const innermost = this.#type;
    for (const { type, moves } of layers.reverse()) {
      const member = firstMember(type, (candidate) => [name, `__${name}`].includes(candidate.name));
      if (!member) continue;
      this.#moves.length = moves;
      this.#move(member.type, (memory, address) => {
        const active = type.kind === "variants" ? activeVariant(memory, address, type) : member;
        if (active !== member) throw new NoValue(`(the variant is ${active.name})`);
        return address + member.offset;
      });
      return;
    }
    const names: string[] = [];
    firstMember(innermost, (member) => !member.isTransparent && names.push(member.name) >= MEMBERS_SUGGESTED);
    throw new InspectError(
      `${innermost.name} has no member ${name}${names.length ? `; it has ${names.join(", ")}` : ""}`,
    );
  }
}

/** The first member or variant that passes `test`, among a type's own and those that it inherits. */
function firstMember(type: ValueType, test: (member: Member) => boolean): Member | undefined {
  return type.kind === "variants"
    ? type.variants.find(test)
    : findMember(type, test, (member) => !!member.isTransparent);
}
