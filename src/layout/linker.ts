// Loads libraries and binds thread-local references in a dynamic linker's order. Static TLS room is left to area.ts.

import { InspectError } from "../files/error.js";
import { baseName } from "../files/paths.js";
import { FirstRelease, tunableIn } from "./c-library.js";
import type { FoundLibrary } from "./libraries.js";
import type { Library } from "./library.js";
import { type Sort, sortByMoving, sortDepthFirst } from "./order.js";
import type { TlsModel } from "./report.js";
import type { Setup } from "./setup.js";
import { Symbols } from "./symbols.js";

const MAX_LIBRARIES = 8192;

export interface Module extends FoundLibrary {
  readonly name: string;
  /** The module that first asked for it. */
  readonly requester?: Module;
  needs?: Module[];
}

/** One module's code reaches a variable in another's block, or in its own. */
export interface Use {
  readonly user: Module;
  readonly owner: Module;
  readonly model: TlsModel;
}

/** What starting the program, or one dlopen, loads. */
export interface Load {
  /** The new modules, in the order of loading. */
  readonly added: readonly Module[];
  /** All that it needs, old and new, each before its own dependencies. */
  readonly sorted: readonly Module[];
  /** In the order of relocation. */
  readonly uses: readonly Use[];
  /** Variables that no module defines. */
  readonly unbound: readonly { readonly user: Module; readonly name: string; readonly model: TlsModel }[];
}

/** A name for the dynamic linker to look for, or a file that is known already. */
export type Wanted = string | FoundLibrary;

export class Linker {
  readonly start: Load;
  /** The dlopens that a process has made already. */
  readonly past: readonly Load[];
  readonly warnings = new Set<string>();
  readonly #setup: Setup;
  readonly #program: Module;
  readonly #sort: Sort;
  readonly #modules = new Map<Library, Module>();
  readonly #byName = new Map<string, Module>();
  readonly #symbols: Symbols<Module>;

  constructor(setup: Setup, morePreloads: readonly Wanted[] = []) {
    const { libc, environment } = setup;
    const isDepthFirst = libc?.name === "glibc" && libc.release >= FirstRelease.depthFirstOrder;
    this.#sort =
      isDepthFirst && tunableIn(environment, "glibc.rtld.dynamic_sort") !== 1 ? sortDepthFirst : sortByMoving;
    this.#setup = setup;
    this.#symbols = new Symbols(libc?.name === "glibc", this.warnings);
    this.#program = this.#add(setup.program);
    const preloads = [...setup.preloads, ...morePreloads].flatMap((wanted) => {
      // musl does not look along the program's RPATH for these.
      const module = this.#find(wanted, libc?.name === "musl" ? undefined : this.#program);
      if (!module) this.warnings.add(`${wanted} cannot be preloaded: it was not found`);
      return module ?? [];
    });
    this.#withDependencies([this.#program, ...preloads]);
    this.#withDependencies(setup.process?.atStart.map((found) => this.#add(found)) ?? []);
    const added = [...this.#modules.values()];
    this.start = { added, sorted: added, ...this.#bind(added, added) };
    this.past = setup.process?.loaded.map((found) => this.open(found)) ?? [];
  }

  /** As with RTLD_NOW | RTLD_LOCAL, called by the program. */
  open(wanted: Wanted): Load {
    const known = this.#modules.size;
    const root = this.#find(wanted, this.#program) ?? this.#inWorkingFolder(String(wanted));
    if (this.#modules.size === known) return { added: [], sorted: [root], uses: [], unbound: [] };
    if (root.library.isProgram && typeof wanted === "string") {
      throw new InspectError(`${root.path} is a program, which dlopen refuses`);
    }
    const local = this.#withDependencies([root]);
    const added = [...this.#modules.values()].slice(known);
    const isMusl = this.#setup.libc?.name === "musl";
    const sorted = isMusl ? local : this.#sort(local, (module) => (module === root ? [] : (module.needs ?? [])));
    const isNew = new Set(added);
    const relocated = isMusl ? added : sorted.filter((module) => isNew.has(module)).reverse();
    return { added, sorted, ...this.#bind(relocated, [...this.start.added, ...local]) };
  }

  /** Forgets a dlopen that failed once it had bound `uses`, and returns its modules in the order of unloading. */
  close({ added, sorted }: Load, uses: readonly Use[]): Module[] {
    const { libc } = this.#setup;
    const [root, all] = [sorted[0], [...this.#modules.values()]];
    if (libc?.name === "glibc" && libc.release >= FirstRelease.closesOpenedFirst) {
      all[all.indexOf(root)] = all[0];
      all[0] = root;
    }
    const dependencies = (module: Module): readonly Module[] => (module === root ? sorted : (module.needs ?? []));
    const bound = new Map<Module, Module[]>();
    for (const { user, owner } of uses) {
      const others = bound.get(user) ?? [];
      const isKept = owner === user || this.start.added.includes(owner) || dependencies(user).includes(owner);
      if (!isKept && !others.includes(owner)) bound.set(user, [...others, owner]);
    }
    const gone = new Set(added);
    this.#symbols.remove(gone);
    for (const table of [this.#modules, this.#byName] as Map<unknown, Module>[]) {
      for (const [key, module] of table) if (gone.has(module)) table.delete(key);
    }
    return this.#sort(all, dependencies, (module) => bound.get(module) ?? []).filter((module) => gone.has(module));
  }

  /** Breadth first, which is the order both of loading and of looking up symbols. */
  #withDependencies(roots: readonly Module[]): Module[] {
    const all = new Set(roots);
    for (const module of all) {
      module.needs ??= module.library.needed.flatMap((name) => this.#dependency(name, module));
      for (const need of module.needs) all.add(need);
    }
    return [...all];
  }

  #dependency(name: string, requester: Module): Module[] {
    const module = this.#find(name, requester);
    if (module) return [module];
    if (this.#setup.canDoWithout(name, requester)) return [];
    throw this.#setup.missing(name, requester);
  }

  /** dlopen would not look there, but whoever types the name of a file means that file. */
  #inWorkingFolder(name: string): Module {
    const module = name.includes("/") ? undefined : this.#find(`./${name}`, this.#program);
    if (!module) throw this.#setup.missing(name);
    this.warnings.add(`dlopen would not find ${name} by that name; ./${name} is judged instead`);
    return module;
  }

  #find(wanted: Wanted, requester: Module | undefined): Module | undefined {
    if (typeof wanted !== "string") return this.#add(wanted, requester);
    const known = this.#byName.get(wanted);
    if (known) return known;
    const requesters: Module[] = [];
    for (let next = requester; next; next = next.requester) requesters.push(next);
    const found = this.#setup.find(wanted, requesters);
    const module = found && this.#add(found, requester);
    if (module && !wanted.includes("$")) this.#byName.set(wanted, module);
    return module;
  }

  #add({ path, library, name = baseName(path) }: FoundLibrary, requester?: Module): Module {
    const known = this.#modules.get(library);
    if (known) return known;
    if (this.#modules.size === MAX_LIBRARIES) throw new InspectError(`there are more than ${MAX_LIBRARIES} libraries`);
    const module = { path, library, name, requester };
    this.#modules.set(library, module);
    this.#symbols.add(module);
    const soname = this.#setup.libc?.name === "glibc" ? library.soname : undefined;
    if (soname && !this.#byName.has(soname)) this.#byName.set(soname, module);
    return module;
  }

  #bind(users: readonly Module[], scope: readonly Module[]): Pick<Load, "uses" | "unbound"> {
    const ranks = new Map(Array.from(new Set(scope), (module, rank) => [module, rank]));
    const [uses, unbound]: [Use[], Load["unbound"][number][]] = [[], []];
    for (const user of users) {
      for (const { model, symbol } of user.library.references) {
        const owner = symbol ? this.#symbols.lookUp(symbol, user, ranks) : user;
        if (owner) uses.push({ user, owner, model });
        else if (symbol && symbol.binding !== "weak") unbound.push({ user, name: symbol.name, model });
      }
    }
    return { uses, unbound };
  }
}
