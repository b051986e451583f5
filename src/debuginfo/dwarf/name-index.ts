import { Attribute, RECORD_TAGS, Tag } from "./constants.js";
import type { DwarfUnit } from "./debug-info.js";
import { type Entry, EntryMap } from "./entries.js";

const MAX_SCOPE_LENGTH = 4096;

/** A variable, and the names of the namespaces, classes and functions around it. */
export interface ScopedVariable {
  readonly entry: Entry;
  readonly scope: string;
  readonly inFunction: boolean;
}

/** Finds entries by name. That takes a pass over all of them, so it is used only where no reference can be followed. */
export class NameIndex {
  readonly #definitions = new Map<string, Entry | undefined>();
  readonly #declarations = new EntryMap<string>();
  #hasListedTypes = false;

  constructor(readonly units: readonly DwarfUnit[]) {}

  /** The definition of a structure that one unit only declares, if the others agree on its size. */
  definitionOf(declaration: Entry): Entry | undefined {
    return this.#definitions.get(this.fullNameOf(declaration));
  }

  /** The name with its scopes, and with `::` before each part. */
  fullNameOf(declaration: Entry): string {
    if (!this.#hasListedTypes) {
      this.#hasListedTypes = true;
      this.#visit((entry, scope) => this.#listType(entry, scope));
    }
    return this.#declarations.get(declaration) ?? "";
  }

  /** For each of these names, the variables that have it and are given no location. */
  unlocatedVariables(names: readonly string[]): Map<string | undefined, ScopedVariable[]> {
    const found = new Map<string | undefined, ScopedVariable[]>(names.map((name) => [name, []]));
    this.#visit((entry, scope, inFunction) => {
      // Before DWARF 5 a class's static variable is one of its members.
      const isVariable = entry.tag === Tag.variable || (entry.tag === Tag.member && entry.has(Attribute.declaration));
      if (isVariable && !entry.has(Attribute.location)) found.get(entry.name)?.push({ entry, scope, inFunction });
    });
    return found;
  }

  #listType(entry: Entry, scope: string): void {
    if (!RECORD_TAGS.includes(entry.tag) || entry.has(Attribute.signature)) return;
    // In a type unit the definition stands apart from its scopes, and refers to a declaration inside them.
    const earlier = entry.follow(Attribute.specification);
    const name = earlier ? this.#declarations.get(earlier) : entry.has(Attribute.name) && `${scope}::${entry.name}`;
    if (!name) return;
    if (entry.has(Attribute.declaration)) this.#declarations.set(entry, name);
    else if (!this.#definitions.has(name)) this.#definitions.set(name, entry);
    else if (this.#definitions.get(name)?.number(Attribute.byteSize) !== entry.number(Attribute.byteSize)) {
      this.#definitions.set(name, undefined);
    }
  }

  #visit(visit: (entry: Entry, scope: string, inFunction: boolean) => void): void {
    for (const unit of this.units) {
      const around = [{ scope: "", inFunction: false }];
      for (const entry of unit.entries()) {
        const outer = around[around.length - 1];
        if (entry.tag === 0 && around.length > 1) around.pop();
        visit(entry, outer.scope, outer.inFunction);
        if (!entry.hasChildren) continue;
        const isFunction = entry.tag === Tag.subprogram;
        const name = (isFunction || entry.tag === Tag.namespace || RECORD_TAGS.includes(entry.tag)) && entry.name;
        const scope = name && outer.scope.length < MAX_SCOPE_LENGTH ? `${outer.scope}::${name}` : outer.scope;
        around.push({ scope, inFunction: isFunction || outer.inFunction });
      }
    }
  }
}
