import { type CppType, indirect, named, packOf, qualified, spell, spellAll } from "./cpp-type.js";
import { BUILTIN_TYPES, LITERAL_SUFFIXES, OPERATORS, STANDARD_NAMES } from "./mangling-codes.js";
import { finishLegacyName } from "./rust.js";

const MAX_DEPTH = 100;
/** Substitutions can double a name with every few characters. */
const MAX_LENGTH = 8192;

class NotUnderstood extends Error {}

/**
 * The source name of a C++ variable (or a Rust one in C++'s style), spelled as c++filt spells it.
 * Anything else comes back unchanged, as do the rare names that hold an expression.
 */
export function demangle(symbol: string): string {
  if (!symbol.startsWith("_Z")) return symbol;
  try {
    return finishLegacyName(new Demangler(symbol).symbol());
  } catch (error) {
    if (error instanceof NotUnderstood) return symbol;
    throw error;
  }
}

interface Name {
  readonly text: string;
  /** The qualifiers of a member function. */
  readonly qualifiers?: string;
  readonly templateArguments?: readonly CppType[];
  /** Only template functions have their return type mangled, and not constructors or conversions. */
  readonly hasReturnType?: boolean;
}

/** Each method reads one production of the Itanium C++ ABI's grammar. */
class Demangler {
  #rest: string;
  #depth = 0;
  #templateArguments: readonly CppType[] = [];
  #lastIdentifier = "";
  readonly #substitutions: CppType[] = [];

  constructor(symbol: string) {
    // Compilers add suffixes such as ".lto_priv.0" to private symbols.
    this.#rest = symbol.slice(2).replace(/(\.[a-z_]+)?\.\d+$/, "");
  }

  symbol(): string {
    const text = (this.#take(/^GV/) ? "guard variable for " : "") + this.#encoding();
    this.#expect(/^$/);
    return text;
  }

  #encoding(): string {
    const { text, qualifiers = "", templateArguments, hasReturnType } = this.#name();
    if (/^(E|$)/.test(this.#rest)) return text;
    if (templateArguments) this.#templateArguments = templateArguments;
    if (hasReturnType) this.#type();
    return text + this.#parameters() + qualifiers;
  }

  #name(): Name {
    return this.#deeper(() => {
      if (this.#take(/^Z/)) return this.#localName();
      if (!this.#take(/^N/)) return this.#path(() => true);
      const qualifiers = this.#qualifiers() + (this.#take(/^R/) ? " &" : this.#take(/^O/) ? " &&" : "");
      return { ...this.#path(() => this.#take(/^E/) !== undefined), qualifiers };
    });
  }

  #localName(): Name {
    const scope = this.#encoding();
    this.#expect(/^E/);
    const name = this.#name();
    this.#take(/^(_\d|__\d+_)/);
    return { ...name, text: `${scope}::${name.text}` };
  }

  /** Components joined by `::`. Every proper prefix becomes a substitution. */
  #path(isOver: () => boolean): Name {
    let text = this.#take(/^St/) ? "std" : "";
    for (;;) {
      const special = /^(L?[CD]\d|CI|cv)/.test(this.#rest);
      const substitution = !text && this.#substitution();
      if (substitution) text = spell(substitution);
      else if (!text && this.#rest.startsWith("T")) text = spell(this.#templateParameter());
      else text += (text && "::") + this.#unqualifiedName();
      this.#take(/^M/);

      const isTemplate = this.#rest.startsWith("I");
      if (!isTemplate && isOver()) return { text };
      if (!substitution) this.#remember(named(text));
      if (!isTemplate) continue;
      const templateArguments = this.#arguments();
      text = instantiated(text, templateArguments);
      this.#take(/^M/);
      if (isOver()) return { text, templateArguments, hasReturnType: !special };
      this.#remember(named(text));
    }
  }

  #unqualifiedName(): string {
    this.#take(/^L/);
    let name = this.#untaggedName();
    const identifier = this.#lastIdentifier;
    while (this.#take(/^B/)) name += `[abi:${this.#identifier()}]`;
    this.#lastIdentifier = identifier;
    return name;
  }

  #untaggedName(): string {
    if (this.#take(/^C\d/)) return this.#lastIdentifier;
    if (this.#take(/^D\d/)) return `~${this.#lastIdentifier}`;
    if (this.#take(/^cv/)) return `operator ${spell(this.#type())}`;
    if (this.#take(/^Ut/)) return `{unnamed type#${this.#index(10) + 1}}`;
    if (this.#take(/^Ul/)) {
      const parameters = this.#parameters();
      this.#expect(/^E/);
      return `{lambda${parameters}#${this.#index(10) + 1}}`;
    }
    const operator = this.#takeCode(OPERATORS);
    if (operator) return `operator${/^[a-z]/.test(operator) ? " " : ""}${operator}`;
    return this.#identifier();
  }

  #identifier(): string {
    const length = Number(this.#expect(/^\d+/));
    if (length > this.#rest.length) throw new NotUnderstood();
    this.#lastIdentifier = this.#rest.slice(0, length);
    this.#rest = this.#rest.slice(length);
    return this.#lastIdentifier.startsWith("_GLOBAL__N") ? "(anonymous namespace)" : this.#lastIdentifier;
  }

  #arguments(): CppType[] {
    const identifier = this.#lastIdentifier;
    const list: CppType[] = [];
    this.#expect(/^[IJ]/);
    while (!this.#take(/^E/)) {
      if (/^[IJ]/.test(this.#rest)) list.push(this.#deeper(() => packOf(this.#arguments())));
      else list.push(this.#take(/^L/) ? named(this.#literal()) : this.#type());
    }
    this.#lastIdentifier = identifier;
    return list;
  }

  #literal(): string {
    const type = spell(this.#type());
    const value = this.#expect(/^n?\d+E/)
      .slice(0, -1)
      .replace("n", "-");
    if (type === "bool") return value === "0" ? "false" : "true";
    return LITERAL_SUFFIXES.has(type) ? value + LITERAL_SUFFIXES.get(type) : `(${type})${value}`;
  }

  #parameters(): string {
    const types: CppType[] = [];
    while (!/^(E|$)/.test(this.#rest)) types.push(this.#type());
    const list = spellAll(types);
    return list === "void" ? "()" : `(${list})`;
  }

  #type(): CppType {
    const builtin = this.#takeCode(BUILTIN_TYPES);
    if (builtin) return named(builtin);
    const known =
      this.#substitution() ?? (this.#rest.startsWith("T") ? this.#remember(this.#templateParameter()) : undefined);
    if (known && !this.#rest.startsWith("I")) return known;
    return this.#remember(
      this.#deeper(() => (known ? named(instantiated(spell(known), this.#arguments())) : this.#composedType())),
    );
  }

  #composedType(): CppType {
    const qualifiers = this.#qualifiers();
    if (this.#take(/^F/)) return qualified(this.#functionType(), qualifiers);
    if (qualifiers) return qualified(this.#type(), qualifiers);
    if (this.#take(/^P/)) return indirect(this.#type(), "*");
    if (this.#take(/^R/)) return indirect(this.#type(), "&");
    if (this.#take(/^O/)) return indirect(this.#type(), "&&");
    if (this.#take(/^Dp/)) return this.#type();
    if (this.#take(/^M/)) {
      const owner = spell(this.#type());
      return indirect(this.#type(), `${owner}::*`);
    }
    const bound = this.#take(/^A\d*_/)?.slice(1, -1);
    if (bound === undefined) return named(this.#name().text);
    const element = this.#type();
    return { before: element.before, after: ` [${bound}]${element.after.trimStart()}`, bindsTighter: true };
  }

  #functionType(): CppType {
    const result = this.#type();
    // A function that returns a pointer to a function or array nests its spelling inside that one's.
    if (result.after) throw new NotUnderstood();
    const after = this.#parameters();
    this.#expect(/^E/);
    return { before: result.before, after, bindsTighter: true };
  }

  #qualifiers(): string {
    const codes = this.#take(/^V?K?/) ?? "";
    return (codes.includes("K") ? " const" : "") + (codes.includes("V") ? " volatile" : "");
  }

  #substitution(): CppType | undefined {
    const standard = this.#takeCode(STANDARD_NAMES);
    if (standard) {
      this.#lastIdentifier = standard.replace(/^std::|<.*/g, "");
      return named(standard);
    }
    return this.#take(/^S(?!t)/) ? this.#entry(this.#substitutions, this.#index(36)) : undefined;
  }

  #templateParameter(): CppType {
    this.#expect(/^T/);
    return this.#entry(this.#templateArguments, this.#index(10));
  }

  /** `_` is 0, `0_` is 1, and so on. */
  #index(radix: number): number {
    const digits = this.#expect(/^[0-9A-Z]*_/);
    return digits === "_" ? 0 : Number.parseInt(digits, radix) + 1;
  }

  #entry(list: readonly CppType[], index: number): CppType {
    if (!list[index]) throw new NotUnderstood();
    return list[index];
  }

  #remember(type: CppType): CppType {
    if (type.before.length + type.after.length > MAX_LENGTH) throw new NotUnderstood();
    this.#substitutions.push(type);
    return type;
  }

  #deeper<T>(read: () => T): T {
    if (++this.#depth > MAX_DEPTH) throw new NotUnderstood();
    const result = read();
    this.#depth--;
    return result;
  }

  #takeCode(codes: ReadonlyMap<string, string>): string | undefined {
    const length = codes.has(this.#rest.slice(0, 1)) ? 1 : 2;
    const meaning = codes.get(this.#rest.slice(0, length));
    if (meaning) this.#rest = this.#rest.slice(length);
    return meaning;
  }

  #take(pattern: RegExp): string | undefined {
    const text = pattern.exec(this.#rest)?.[0];
    this.#rest = this.#rest.slice(text?.length ?? 0);
    return text;
  }

  #expect(pattern: RegExp): string {
    const text = this.#take(pattern);
    if (text === undefined) throw new NotUnderstood();
    return text;
  }
}

function instantiated(template: string, templateArguments: readonly CppType[]): string {
  const list = spellAll(templateArguments);
  return `${template}${template.endsWith("<") ? " " : ""}<${list}${list.endsWith(">") ? " " : ""}>`;
}
