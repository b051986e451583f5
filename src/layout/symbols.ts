import type { DynamicSymbol } from "../elf/index.js";
import type { Library } from "./library.js";

interface Definer {
  readonly name: string;
  readonly library: Library;
}

/** The thread-local variables of the loaded modules. musl binds them by name alone, and ignores versions. */
export class Symbols<Module extends Definer> {
  readonly #definers = new Map<string, Set<Module>>();
  /** Of C++'s inline and template variables, the first definition to be bound serves the whole process. */
  readonly #unique = new Map<string, Module>();

  constructor(
    private readonly isGlibc: boolean,
    private readonly warnings: Set<string>,
  ) {}

  add(module: Module): void {
    for (const name of module.library.definitions.keys()) {
      this.#definers.set(name, (this.#definers.get(name) ?? new Set<Module>()).add(module));
    }
  }

  remove(modules: Iterable<Module>): void {
    for (const module of modules) {
      for (const name of module.library.definitions.keys()) {
        this.#definers.get(name)?.delete(module);
        if (this.#unique.get(name) === module) this.#unique.delete(name);
      }
    }
  }

  /** `scope` gives the place of each module that `user` can see. */
  lookUp(symbol: DynamicSymbol, user: Module, scope: ReadonlyMap<Module, number>): Module | undefined {
    const { name, binding } = symbol;
    const rank = (module: Module): number =>
      module === user && this.isGlibc && user.library.isSymbolic ? -1 : (scope.get(module) ?? scope.size);
    let owner: Module | undefined;
    for (const module of this.#definers.get(name) ?? []) {
      if ((!owner || rank(module) < rank(owner)) && this.#definition(symbol, module)) owner = module;
    }
    if (!owner) return undefined;
    // A variable that only an earlier dlopen defines shows that this was made with RTLD_GLOBAL.
    if (!scope.has(owner)) {
      if (binding === "weak") return undefined;
      this.warnings.add(`${user.name} finds ${name} only if ${owner.name} is opened with RTLD_GLOBAL`);
    }
    if (!this.isGlibc || this.#definition(symbol, owner)?.binding !== "unique") return owner;
    if (!this.#unique.has(name)) this.#unique.set(name, owner);
    return this.#unique.get(name);
  }

  #definition({ name, version }: DynamicSymbol, { library }: Module): DynamicSymbol | undefined {
    const serves = (definition: DynamicSymbol): boolean =>
      !this.isGlibc || !version || !definition.version || definition.version === version;
    return library.definitions.get(name)?.find(serves);
  }
}
