/** A C++ type, split where a declared name would go: `void (*` and `)(int)`. */
export interface CppType {
  readonly before: string;
  readonly after: string;
  /** A function or array, which a pointer to it must be bracketed against. */
  readonly bindsTighter?: boolean;
  /** The members of a template parameter pack. */
  readonly pack?: readonly CppType[];
}

export function named(name: string): CppType {
  return { before: name, after: "" };
}

export function packOf(pack: readonly CppType[]): CppType {
  return { ...named(spellAll(pack)), pack };
}

export function spell({ before, after, bindsTighter }: CppType): string {
  return bindsTighter && after.startsWith("(") ? `${before} ${after}` : before + after;
}

export function spellAll(types: readonly CppType[]): string {
  return types.map(spell).filter(Boolean).join(", ");
}

/** Adds `*`, `&`, `&&` or `Class::*`. */
export function indirect(type: CppType, mark: string): CppType {
  if (type.pack) return packOf(type.pack.map((member) => indirect(member, mark)));
  const { before, after, bindsTighter } = type;
  if (bindsTighter) return { before: `${before} (${mark}`, after: `)${after}` };
  // A reference to a reference collapses.
  if (mark.startsWith("&") && before.endsWith("&"))
    return mark === "&" ? { before: before.replace(/&+$/, "&"), after } : type;
  return { before: before + (mark.length > 2 ? " " : "") + mark, after };
}

export function qualified(type: CppType, qualifiers: string): CppType {
  if (type.pack) return packOf(type.pack.map((member) => qualified(member, qualifiers)));
  if (type.after.startsWith("(")) return { ...type, after: type.after + qualifiers };
  return type.before.endsWith(qualifiers) ? type : { ...type, before: type.before + qualifiers };
}
