// Rust's names: the escapes of its legacy mangling, its v0 mangling, and what thread_local! adds to both.

const MAX_DEPTH = 100;
/** Back references can double a name with every few characters. */
const MAX_STEPS = 8192;

const LEGACY_HASH = /::h[0-9a-f]{16}$/;
const LEGACY_ESCAPES = new Map(Object.entries({ LT: "<", GT: ">", RF: "&", BP: "*", LP: "(", RP: ")", C: "," }));

/** Legacy symbols are mangled as C++ is. This finishes what the C++ demangler made of one, and leaves others alone. */
export function finishLegacyName(name: string): string {
  if (!LEGACY_HASH.test(name)) return name;
  return name
    .replace(LEGACY_HASH, "")
    .replace(/(^|::)_\$/g, "$1$")
    .replaceAll("..", "::")
    .replace(/\$u([0-9a-f]{2})\$/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/\$([A-Z]+)\$/g, (whole, code) => LEGACY_ESCAPES.get(code) ?? whole);
}

const MACRO_SCOPES = /(?:::(?:\{\{constant\}\}|\{\{closure\}\}|\{\w+#\d+\}|__getit))+::(\w+)$/;
const MACRO_VARIABLES = ["VAL", "__KEY", "__RUST_STD_INTERNAL_VAL"];

/** thread_local! hides its variable inside scopes of its own, below the name that was written. */
export function withoutMacroScopes(name: string): string {
  return name.replace(MACRO_SCOPES, (_, last) => (MACRO_VARIABLES.includes(last) ? "" : `::${last}`));
}

/** The path that a v0 symbol stands for, if it is understood. */
export function demangleV0(symbol: string): string | undefined {
  if (!symbol.startsWith("_R")) return undefined;
  try {
    return new V0Reader(symbol.slice(2)).path(true);
  } catch (error) {
    if (error instanceof NotUnderstood) return undefined;
    throw error;
  }
}

class NotUnderstood extends Error {}

/** By their letter, from `a`. */
const BASIC_TYPES = "i8,bool,char,f64,str,f32,,u8,isize,usize,,i32,u32,i128,u128,_,,,i16,u16,(),...,,i64,u64,!".split(
  ",",
);
const POINTERS = new Map(Object.entries({ R: "&", Q: "&mut ", P: "*const ", O: "*mut " }));
const SPECIAL_SCOPES = new Map(Object.entries({ C: "closure", S: "shim" }));
const BASE_62 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/** Each method reads one production of the grammar. Lifetimes and the hashes of crates are left out. */
class V0Reader {
  #at = 0;
  #depth = 0;
  #steps = 0;

  constructor(readonly text: string) {}

  path(isValue = false): string {
    return this.#nested(() => {
      const kind = this.#expect(/[CMXYNI]/y);
      if (kind === "C") return this.#identifier().name;
      if (kind === "I") return `${this.path(isValue)}${isValue ? "::" : ""}<${this.#list(() => this.#argument())}>`;
      if (kind === "N") {
        const [space, parent, { name, index }] = [this.#expect(/[a-zA-Z]/y), this.path(isValue), this.#identifier()];
        if (space >= "a") return name ? `${parent}::${name}` : parent;
        return `${parent}::{${SPECIAL_SCOPES.get(space) ?? space}${name && `:${name}`}#${index}}`;
      }
      if (kind !== "Y") {
        // Where the impl was written.
        this.#disambiguator();
        this.path();
      }
      return kind === "M" ? `<${this.#type()}>` : `<${this.#type()} as ${this.path()}>`;
    });
  }

  #argument(): string {
    return this.#take(/L\w*?_/y) ? "'_" : this.#take(/K/y) ? this.#constant() : this.#type();
  }

  #type(): string {
    return this.#nested(() => {
      const kind = this.#take(/[a-zASTRQPOFD]/y);
      if (!kind) return this.path();
      if (kind === "A") return `[${this.#type()}; ${this.#constant()}]`;
      if (kind === "S") return `[${this.#type()}]`;
      if (kind === "T") return `(${this.#list(() => this.#type())})`;
      if (kind === "F") return this.#function();
      if (kind === "D") return this.#traitObject();
      if (!POINTERS.has(kind)) return BASIC_TYPES[kind.charCodeAt(0) - "a".charCodeAt(0)] || this.#fail();
      this.#take(/L\w*?_/y);
      return POINTERS.get(kind) + this.#type();
    });
  }

  #function(): string {
    this.#take(/(G\w*?_)?U?/y);
    if (this.#take(/K/y) && !this.#take(/C/y)) this.#identifier();
    const [parameters, result] = [this.#list(() => this.#type()), this.#type()];
    return `fn(${parameters})${result === "()" ? "" : ` -> ${result}`}`;
  }

  #traitObject(): string {
    this.#take(/G\w*?_/y);
    const traits = this.#list(() => {
      let trait = this.path();
      while (this.#take(/p/y)) trait += `<${this.#identifier().name} = ${this.#type()}>`;
      return trait;
    }, " + ");
    this.#expect(/L\w*?_/y);
    return `dyn ${traits}`;
  }

  #constant(): string {
    return this.#nested(() => {
      const type = this.#expect(/[a-z]/y);
      if (type === "p") return "_";
      const sign = this.#take(/n/y) ? "-" : "";
      const value = BigInt(`0x0${this.#expect(/[0-9a-f]*_/y).slice(0, -1)}`);
      return type === "b" ? String(value !== 0n) : sign + value;
    });
  }

  #identifier(): { name: string; index: number } {
    const index = this.#disambiguator();
    const length = Number(this.#expect(/0|[1-9]\d*/y));
    this.#take(/_/y);
    this.#at += length;
    this.#steps += length;
    return this.#at <= this.text.length ? { name: this.text.slice(this.#at - length, this.#at), index } : this.#fail();
  }

  #disambiguator(): number {
    return this.#take(/s/y) ? this.#number() + 1 : 0;
  }

  /** `_` is 0, `0_` is 1, and so on. */
  #number(): number {
    const digits = [...this.#expect(/[0-9a-zA-Z]*_/y).slice(0, -1)];
    return digits.length && digits.reduce((sum, digit) => 62 * sum + BASE_62.indexOf(digit), 0) + 1;
  }

  #list(read: () => string, separator = ", "): string {
    const items: string[] = [];
    while (!this.#take(/E/y)) items.push(read());
    return items.join(separator);
  }

  /** Reads here, or where a back reference leads. */
  #nested(read: () => string): string {
    if (++this.#depth > MAX_DEPTH || ++this.#steps > MAX_STEPS) this.#fail();
    let result: string;
    if (this.#take(/B/y)) {
      const [target, next] = [this.#number(), this.#at];
      this.#at = target;
      result = this.#nested(read);
      this.#at = next;
    } else result = read();
    this.#depth--;
    return result;
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const text = pattern.exec(this.text)?.[0];
    this.#at += text?.length ?? 0;
    return text;
  }

  #expect(pattern: RegExp): string {
    return this.#take(pattern) ?? this.#fail();
  }

  #fail(): never {
    throw new NotUnderstood();
  }
}
