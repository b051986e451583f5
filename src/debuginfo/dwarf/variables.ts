import { catchElfError } from "../../elf/index.js";

import type { ValueType } from "../types/type.js";
import { Attribute, Tag } from "./constants.js";
import type { Entry } from "./entries.js";
import type { ModuleUnits } from "./linked-files.js";
import { mayHoldTlsLocation, tlsOffset } from "./locations.js";
import { NameIndex, type ScopedVariable } from "./name-index.js";
import { TypeReader } from "./types.js";

const MAX_DECLARATIONS = 4;

/** A thread-local variable, as the symbol table gives it. */
interface Wanted {
  /** Demangled. */
  readonly name: string;
  readonly symbol: string;
  /** Into the module's TLS block. */
  readonly offset: number;
  readonly size: number;
}

interface Description {
  /** Without scopes. */
  readonly name?: string;
  readonly symbol?: string;
  /** The entry that gives the type. */
  readonly typed?: Entry;
  /** Its offset can be trusted, so a symbol of another name at that offset is an alias of it. */
  readonly isCertain?: boolean;
}

/** What one module's DWARF says of its thread-local variables. */
export class DebugVariables {
  /** Why types may be missing. It grows as they are read. */
  readonly problems: Set<string>;
  readonly #names: NameIndex;
  readonly #types: TypeReader;
  /** The variables that have a location, by offset. Those that the linker discarded all claim offset 0. */
  readonly #located = new Map<number, Description[]>();
  readonly #known = new Map<string, ValueType | undefined>();

  constructor({ units, missing }: ModuleUnits, segmentAddress: number) {
    this.problems = new Set(missing);
    this.#names = new NameIndex(units);
    this.#types = new TypeReader(this.#names, this.#noteProblem);
    for (const unit of units.filter(mayHoldTlsLocation)) {
      catchElfError(() => {
        for (const entry of unit.entries()) {
          const offset = entry.tag === Tag.variable ? tlsOffset(entry) : undefined;
          if (offset === undefined) continue;
          // In split units GCC gives the variable's address in the file, where Clang gives its offset.
          const offsets = unit.addresses ? new Set([offset, offset - segmentAddress]) : [offset];
          const description = { ...describe(entry), isCertain: offset > 0 && !unit.addresses };
          for (const at of offsets) {
            if (!this.#located.get(at)?.push(description)) this.#located.set(at, [description]);
          }
        }
      }, this.#noteProblem);
    }
  }

  /** Compilers for AArch64 give thread-local variables no location, so there `byName` must be set. */
  typesOf(variables: readonly Wanted[], byName: boolean): (ValueType | undefined)[] {
    const keyOf = ({ offset, symbol }: Wanted): string => `${offset} ${symbol}`;
    const unseen = variables.filter((variable) => !this.#known.has(keyOf(variable)));
    let unlocated: Map<string | undefined, ScopedVariable[]> | undefined;
    const find = (variable: Wanted): ValueType | undefined => {
      const located = this.#at(variable);
      if (!byName || located.length) return this.#typeAmong(located, variable);
      unlocated ??= this.#names.unlocatedVariables(unseen.flatMap(({ name }) => identifiersIn(name).slice(-1)));
      return this.#typeAmong(likeliest(unlocated.get(identifiersIn(variable.name).at(-1)) ?? [], variable), variable);
    };
    for (const variable of unseen) {
      this.#known.set(
        keyOf(variable),
        catchElfError(() => find(variable), this.#noteProblem),
      );
    }
    return variables.map((variable) => this.#known.get(keyOf(variable)));
  }

  #at({ name, symbol, offset }: Wanted): Description[] {
    const here = this.#located.get(offset) ?? [];
    const exact = here.filter((candidate) => candidate.symbol === symbol);
    if (exact.length) return exact;
    const named = here.filter((candidate) => candidate.name && name.includes(candidate.name));
    return named.length ? named : here.filter(({ isCertain }) => isCertain);
  }

  #typeAmong(candidates: readonly Description[], { name, size }: Wanted): ValueType | undefined {
    const types = candidates.flatMap(({ typed }) => (typed ? [this.#types.typeOf(typed)] : []));
    const fitting = types.filter((type) => type.size === size);
    const rival = fitting.find((type) => type.name !== fitting[0].name);
    if (rival) this.problems.add(`${name} may be of type ${fitting[0].name} or ${rival.name}`);
    else if (fitting.length) return fitting[0];
    const declared = types.find(({ kind }) => kind === "declared");
    if (declared) this.problems.add(`${declared.name}, the type of ${name}, is declared but not defined`);
    return undefined;
  }

  readonly #noteProblem = ({ message }: Error): undefined => {
    this.problems.add(`it cannot be read in full: ${message}`);
  };
}

/** A definition leaves its name and type to the declaration that it completes. */
function describe(definition: Entry): Description {
  const chain = [definition];
  for (const entry of chain) {
    const earlier = entry.follow(Attribute.specification) ?? entry.follow(Attribute.abstractOrigin);
    if (earlier && chain.length < MAX_DECLARATIONS) chain.push(earlier);
  }
  const first = (attribute: number): string | undefined => chain.map((entry) => entry.string(attribute)).find(Boolean);
  return {
    name: first(Attribute.name),
    symbol: first(Attribute.linkageName) ?? first(Attribute.mipsLinkageName),
    typed: chain.find((entry) => entry.has(Attribute.type)),
  };
}

/** The names in `app::f(int)::count[abi:x]`, in GCC's `count.1` and in Clang's `f.count`. */
function identifiersIn(name: string): string[] {
  return name.replace(/\[abi:\w+\]|(\.[a-z_]+_priv|\.llvm)?\.\d+$/g, "").match(/[\p{L}\p{N}_$]+/gu) ?? [];
}

/** Of the entries with a symbol's name, those that give the symbol itself, or else those whose scopes fit best. */
function likeliest(sameName: readonly ScopedVariable[], { name, symbol }: Wanted): Description[] {
  if (name.startsWith("guard variable")) return [];
  const candidates = sameName.map((candidate) => ({ ...candidate, ...describe(candidate.entry) }));
  const exact = candidates.filter((candidate) => candidate.symbol === symbol);
  if (exact.length) return exact;
  const isStatic = /^_ZZ|^\w+\.\w+$/.test(symbol);
  const possible = candidates.filter((candidate) => !candidate.symbol && candidate.inFunction === isStatic);
  const scopes = identifiersIn(name).slice(0, -1);
  const inScope = possible.filter(({ scope }) => identifiersIn(scope).every((part) => scopes.includes(part)));
  const deepest = inScope.reduce((most, { scope }) => Math.max(most, scope.length), 0);
  return inScope.length ? inScope.filter(({ scope }) => scope.length === deepest) : possible;
}
