/** As much of a source type as it takes to read a value. */
export type ValueType = { readonly name: string; readonly size: number } & Shape;

export type Shape =
  | IntegerShape
  /** Plain `char`, whose arrays are text. */
  | { readonly kind: "character"; readonly signed: boolean }
  | { readonly kind: "float" | "opaque" }
  /** A reference always leads to a value; a raw pointer may dangle. */
  | { readonly kind: "pointer"; readonly isReference: boolean; target(): ValueType }
  | { readonly kind: "array"; readonly element: ValueType; readonly count: number }
  | RecordShape
  | VariantsShape
  /** A structure whose definition is elsewhere, and slow to find. */
  | { readonly kind: "declared"; definition(): ValueType | undefined };

export interface IntegerShape {
  readonly kind: "integer";
  readonly signed: boolean;
  readonly labels?: ReadonlyMap<bigint, string>;
  /** The position and width of a bit-field. */
  readonly bits?: { readonly shift: number; readonly width: number };
  /** It may be part of a string: `wchar_t`, `unsigned char` and their like. */
  readonly isCodeUnit?: boolean;
}

export interface RecordShape {
  readonly kind: "record";
  /** Its own name, whatever a typedef calls it. */
  readonly tag: string;
  readonly members: readonly Member[];
  /** Some member could not be placed, as a virtual base class cannot. */
  readonly isPartial?: boolean;
  /** It has no data, and at most the one byte that C++ gives every object. */
  readonly isEmpty?: boolean;
  /** The arguments of a template. */
  parameters(): readonly ValueType[];
}

/** A Rust enum. */
export interface VariantsShape {
  readonly kind: "variants";
  readonly tag: string;
  readonly discriminant?: Member;
  readonly variants: readonly Variant[];
}

export interface Member {
  readonly name: string;
  readonly offset: number;
  readonly type: ValueType;
  /** A base class or an anonymous member, whose own members count as the structure's. */
  readonly isTransparent?: boolean;
}

export interface Variant extends Member {
  /** The discriminant's value. One variant may have none, and stands for all other values. */
  readonly when?: bigint;
}

/** A value in the target's memory. */
export interface Place {
  readonly address: number;
  readonly type: ValueType;
}

/** Replaces a type that was only declared with its definition, if one can be found. */
export function completed(type: ValueType): ValueType {
  const definition = type.kind === "declared" && type.definition();
  return definition ? { ...definition, name: type.name } : type;
}

/** Unions of unions could otherwise multiply without end. */
const MAX_MEMBERS_SEARCHED = 4096;

/** The least deeply nested member that passes `test`, with its offset in the whole. */
export function findMember(
  type: ValueType,
  test: (member: Member) => boolean,
  enters: (member: Member) => boolean = () => true,
): Member | undefined {
  const queue: Member[] = [{ name: "", offset: 0, type }];
  let searched = 0;
  for (const { offset, type: outer } of queue) {
    if (searched > MAX_MEMBERS_SEARCHED) break;
    for (const member of outer.kind === "record" ? outer.members : []) {
      const placed = { ...member, offset: offset + member.offset };
      if (test(placed)) return placed;
      searched++;
      if (enters(placed)) queue.push(placed);
    }
  }
  return undefined;
}

export function memberNamed(type: ValueType, ...names: string[]): Member | undefined {
  return findMember(type, ({ name }) => names.includes(name));
}

/** The pointer that a member is, or that its wrappers hold. */
export function pointerIn(member: Member | undefined): (Member & { target: ValueType }) | undefined {
  if (!member) return undefined;
  const isPointer = ({ type }: Member): boolean => type.kind === "pointer";
  const inner = isPointer(member) ? { ...member, offset: 0 } : findMember(member.type, isPointer);
  if (inner?.type.kind !== "pointer") return undefined;
  return { ...inner, offset: member.offset + inner.offset, target: completed(inner.type.target()) };
}
