// Turns what the model did into the report.
import type { Area } from "./area.js";
import { type Attempt, attemptAll, type Failure, type Outcome } from "./attempts.js";
import { findFixes } from "./fixes.js";
import type { Library } from "./library.js";
import type { Module, Use, Wanted } from "./linker.js";
import type { DlopenVerdict, Layout, LayoutModule, Refusal, StaticCause, TlsModel } from "./report.js";
import type { Setup } from "./setup.js";

const MODELS: readonly TlsModel[] = ["local-exec", "initial-exec", "tlsdesc", "global-dynamic", "local-dynamic"];

/** A module with a block, and the uses of it. */
interface Owner {
  readonly module: Module;
  readonly isLoaded: boolean;
  readonly uses: Use[];
}

export function describeLayout(setup: Setup, names: readonly Wanted[]): Layout {
  const { source, abi, libc } = setup;
  const outcome = attemptAll(setup, names);
  const { linker, area, attempts } = outcome;
  const owners = ownersOf(outcome);
  const nextId = idsOf(setup);
  const free = area.size - area.used;
  return {
    name: linker.start.added[0].name,
    source,
    architecture: abi.architecture,
    libc: libc
      ? { name: libc.name, version: libc.name === "glibc" && !libc.isAssumed ? `2.${libc.release}` : null }
      : null,
    modules: Array.from(owners.values(), (owner) => describeModule(owner, area, nextId)),
    staticTls: {
      size: area.size,
      used: area.used,
      free,
      atStart: area.atStart,
      optional: Math.min(area.optional, free),
    },
    dlopen: attempts.map((attempt) => describeAttempt(attempt, area, owners)),
    ...(attempts.some(({ failure }) => failure) ? findFixes(setup, names) : { tunable: null, mends: [] }),
    warnings: [...new Set([...setup.warnings, ...linker.warnings, ...bindingWarnings(outcome)])],
  };
}

function ownersOf({ linker, attempts }: Outcome): Map<Library, Owner> {
  const owners = new Map<Library, Owner>();
  const loads = [linker.start, ...linker.past].map((load) => ({ load, failure: undefined }));
  for (const { load, failure } of [...loads, ...attempts]) {
    for (const module of load.added) {
      // A library that failed to load once is listed where it was last tried.
      owners.delete(module.library);
      if (module.library.block) owners.set(module.library, { module, isLoaded: !failure, uses: [] });
    }
    for (const use of load.uses) owners.get(use.owner.library)?.uses.push(use);
  }
  return owners;
}

/** Each module gets the lowest number that is free. */
function idsOf({ process }: Setup): (library: Library) => number {
  const taken = new Set(process?.ids.values());
  let id = 0;
  return (library: Library): number => {
    const known = process?.ids.get(library);
    if (known) return known;
    do id++;
    while (taken.has(id));
    return id;
  };
}

function describeModule(owner: Owner, area: Area, nextId: (library: Library) => number): LayoutModule {
  const { module, isLoaded, uses } = owner;
  const { library, name, path } = module;
  const place = area.places.get(library);
  const usersBy = (model: TlsModel): string[] => [
    ...new Set(uses.filter((use) => use.model === model).map(({ user }) => user.name)),
  ];
  const initialExecUsers = usersBy("initial-exec");
  const cause = place?.cause ?? (!isLoaded && initialExecUsers.length > 0 ? "initial-exec" : null);
  const models = new Set(library.references.map(({ model }) => model));
  if (!module.requester && library.isProgram) models.add("local-exec");
  return {
    name,
    path,
    id: isLoaded ? nextId(library) : null,
    size: library.block?.size ?? 0,
    alignment: library.block?.alignment ?? 1,
    static: cause !== null,
    offset: place ? area.offsetOf(place) : null,
    cause,
    models: MODELS.filter((model) => models.has(model)),
    initialExecUsers,
    reason: `${reasonFor(cause, name, usersBy, area)}${isLoaded ? "" : "; its dlopen fails"}`,
  };
}

function reasonFor(
  cause: StaticCause | null,
  name: string,
  usersBy: (model: TlsModel) => string[],
  area: Area,
): string {
  if (cause === "start") return "loaded at start";
  if (cause === "tlsdesc") return "TLSDESC took optional room";
  if (!cause) return area.surplus && usersBy("tlsdesc").length > 0 ? "dynamic: TLSDESC got no room" : "dynamic";
  const users = usersBy("initial-exec").map((user) => (user === name ? "its own code" : user));
  return users.length > 0 ? `initial-exec in ${users.join(", ")}` : "given room after the start";
}

function describeAttempt(attempt: Attempt, area: Area, owners: ReadonlyMap<Library, Owner>): DlopenVerdict {
  const { name, needs, optional, failure } = attempt;
  return {
    name,
    fits: !failure,
    needs: bytesOf(needs.map(({ library }) => library)),
    needsFor: needs.map(({ name }) => name),
    optional: bytesOf(optional),
    ...(failure && { refusal: describeFailure(failure, area, owners) }),
  };
}

function bytesOf(libraries: readonly Library[]): number {
  return libraries.reduce((sum, { block }) => sum + (block?.size ?? 0), 0);
}

function describeFailure(failure: Failure, area: Area, owners: ReadonlyMap<Library, Owner>): Refusal {
  const { use, cause, used, places } = failure;
  const { size, alignment } = use.owner.library.block ?? { size: 0, alignment: 1 };
  const free = area.size - used;
  const takenBy = [...places]
    .filter(([, place]) => place.cause !== "start")
    .sort(([, a], [, b]) => a.start - b.start)
    .map(([library, { start, end, cause }]) => ({
      name: owners.get(library)?.module.name ?? "",
      size: end - start,
      cause,
    }));
  const obstacles: Record<Refusal["cause"], string> = {
    room: `only ${free} are free${free >= size ? `, which is too few once it is aligned to ${alignment}` : ""}`,
    alignment: `it must be aligned to ${alignment}, and the area is only aligned to ${area.alignment}`,
    used: "a thread has already used it as a dynamic block, which cannot be moved",
    musl: "musl gives none to a library that is loaded by dlopen",
  };
  const why = use.user === use.owner ? "its initial-exec code" : `initial-exec code in ${use.user.name}`;
  return {
    module: use.owner.name,
    size,
    cause,
    free,
    takenBy,
    lost: takenBy.reduce((rest, taker) => rest - taker.size, used - area.atStart),
    explanation: `${use.owner.name} needs ${size} bytes of static TLS for ${why}, but ${obstacles[cause]}`,
  };
}

function* bindingWarnings({ linker, attempts }: Outcome): Generator<string> {
  const loads = [linker.start, ...attempts.map(({ load }) => load)];
  for (const { user, name, model } of loads.flatMap(({ unbound }) => unbound)) {
    const where = model === "initial-exec" ? " in static TLS" : "";
    yield `${user.name} uses ${name} by ${model}, and none of its libraries defines that: the program must have it${where}`;
  }
  const opened = new Set<Module>();
  for (const { name, load, needs, failure } of attempts) {
    if (failure) continue;
    for (const module of needs.filter((module) => opened.has(module))) {
      yield `${name} fits only if no thread has used a variable of ${module.name} before it is opened`;
    }
    for (const module of load.added) opened.add(module);
  }
}
