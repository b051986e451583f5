// Ways to make every dlopen fit. Each is tried on the model before it is offered.
import { InspectError } from "../files/error.js";
import type { Denial } from "./area.js";
import { asksForRoom, requestRoom, startArea } from "./attempts.js";
import { OPTIONAL_TUNABLE } from "./c-library.js";
import { Linker, type Load, type Module, type Use, type Wanted } from "./linker.js";
import type { Fix, Layout } from "./report.js";
import type { Setup } from "./setup.js";

/** glibc computes the surplus in an int. */
const MAX_TUNABLE = 2 ** 31 - 2 ** 16;
/** Bounds the search for the smallest tunable, which many TLSDESC libraries can make long. */
const MAX_REQUESTS_TRIED = 2_000_000;

/** A fresh start in which every dlopen succeeds. */
class Simulation {
  /** The uses that ask for static room: first those of the process's own dlopens, and then those of the new ones. */
  readonly uses: readonly Use[];
  readonly roots: readonly Module[];
  readonly linker: Linker;
  readonly #pastCount: number;
  /** The room that the process lost to libraries that it has since closed. A new run is assumed to lose as much. */
  readonly #lost: number;

  constructor(
    readonly setup: Setup,
    names: readonly Wanted[],
    preloads: readonly Module[] = [],
  ) {
    this.linker = new Linker(setup, preloads);
    const loads = names.map((name) => this.linker.open(name));
    const asking = ({ uses }: Load): Use[] => uses.filter(asksForRoom);
    const past = this.linker.past.flatMap(asking);
    this.uses = [...past, ...loads.flatMap(asking)];
    this.roots = loads.map(({ sorted }) => sorted[0]);
    this.#pastCount = past.length;

    const area = startArea(setup, this.linker);
    for (const use of past) requestRoom(area, use);
    const real = setup.process?.area;
    this.#lost = real ? Math.max(0, real.used - real.atStart - (area.used - area.atStart)) : 0;
  }

  /** Every denial in order, fatal or not. A library that is `rebuilt` asks for nothing. */
  *denials(tunable?: number, rebuilt?: ReadonlySet<Module>): Generator<[Use, Denial]> {
    const area = startArea(this.setup, this.linker, tunable);
    for (const [index, use] of this.uses.entries()) {
      if (index === this.#pastCount) {
        area.used += this.#lost;
        area.usedDynamically = this.setup.process?.area?.usedDynamically ?? area.usedDynamically;
      }
      const denial = rebuilt?.has(use.user) ? undefined : requestRoom(area, use);
      if (denial) yield [use, denial];
    }
  }

  /** The uses that ask for room after the start, and get it. */
  granted(): Use[] {
    const denied = new Set(Array.from(this.denials(), ([use]) => use));
    const atStart = new Set(this.linker.start.added);
    return this.uses.filter((use) => !denied.has(use) && !atStart.has(use.owner));
  }

  /** The modules whose blocks are needed and do not fit. */
  refused(rebuilt?: ReadonlySet<Module>): Module[] {
    const denied = Array.from(this.denials(undefined, rebuilt), ([use]) => use);
    return [...new Set(denied.filter(({ model }) => model === "initial-exec").map(({ owner }) => owner))];
  }
}

/** Call this only if at least one of the dlopens fails. */
export function findFixes(setup: Setup, names: readonly Wanted[]): Pick<Layout, "tunable" | "mends"> {
  const simulation = new Simulation(setup, names);
  const tunable = setup.libc?.name === "glibc" && setup.libc.hasTunable ? smallestTunable(simulation) : undefined;
  const refusedUsers = usersOfRefused(simulation);
  const fixes = [
    tunable === undefined ? undefined : tunableFix(setup, tunable),
    preloadFix(simulation, names),
    rebuildFix(setup, refusedUsers),
    rebuildFix(setup, largestTakers(simulation, refusedUsers)),
  ];
  return { tunable: tunable ?? null, mends: fixes.filter((fix) => fix !== undefined) };
}

/**
 * A larger tunable can fail where a smaller one works, since TLSDESC takes more too. So this counts up from 0, each
 * time to the next value at which some denial becomes a grant. If that takes too long it doubles the value instead, and
 * the answer then works but may not be the smallest.
 */
function smallestTunable(simulation: Simulation): number | undefined {
  for (let tunable = 0, tried = 0; tunable <= MAX_TUNABLE; tried += simulation.uses.length) {
    let next = Number.POSITIVE_INFINITY;
    let fits = true;
    for (const [{ model }, denial] of simulation.denials(tunable)) {
      next = Math.min(next, denial.tunable);
      fits = model !== "initial-exec";
      if (!fits) break;
    }
    if (fits) return tunable;
    tunable = tried < MAX_REQUESTS_TRIED ? next : Math.max(next, 2 * tunable);
  }
  return undefined;
}

function tunableFix({ environment, surplus }: Setup, tunable: number): Fix {
  const others = (environment.GLIBC_TUNABLES ?? "")
    .split(":")
    .filter((old) => old && !old.startsWith(OPTIONAL_TUNABLE));
  const fix = environmentFix("tunable", "GLIBC_TUNABLES", [...others, `${OPTIONAL_TUNABLE}=${tunable}`]);
  const isLower = surplus && tunable < surplus.tunable;
  return isLower ? { ...fix, description: `${fix.description}, which leaves less to TLSDESC` } : fix;
}

/** Blocks that are loaded at start always have room. Where their libraries cannot load alone, all are preloaded. */
function preloadFix(plain: Simulation, names: readonly Wanted[]): Fix | undefined {
  const { setup } = plain;
  const grown = (first: readonly Module[]): Module[] | undefined => {
    const preloads = [...first];
    try {
      for (;;) {
        const simulation = new Simulation(setup, names, preloads);
        if (simulation.linker.start.unbound.length > plain.linker.start.unbound.length) return undefined;
        const refused = simulation.refused();
        if (refused.length === 0) return preloads;
        preloads.push(...refused);
      }
    } catch (error) {
      // A library may find its dependencies only through the RPATH of another.
      if (error instanceof InspectError) return undefined;
      throw error;
    }
  };
  const paths = (grown(plain.refused()) ?? grown(plain.roots))?.map(({ path }) => path);
  if (!paths?.length || paths.some((path) => /[\s:]/.test(path))) return undefined;
  const present = setup.environment.LD_PRELOAD;
  return environmentFix("preload", "LD_PRELOAD", [...(present ? [present] : []), ...new Set(paths)]);
}

function environmentFix(kind: "tunable" | "preload", variable: string, parts: readonly string[]): Fix {
  const value = parts.join(":");
  const quoted = /^[\w./:=+@-]*$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`;
  return { kind, variable, value, description: `start the program with ${variable}=${quoted}` };
}

function usersOfRefused(simulation: Simulation): Set<Module> {
  const rebuilt = new Set<Module>();
  for (let refused = simulation.refused(); refused.length > 0; refused = simulation.refused(rebuilt)) {
    for (const { user, owner, model } of simulation.uses) {
      if (model === "initial-exec" && refused.includes(owner)) rebuilt.add(user);
    }
  }
  return rebuilt;
}

/** The users of the largest blocks that did get room, if rebuilding those leaves enough for the others. */
function largestTakers(simulation: Simulation, spared: ReadonlySet<Module>): Set<Module> | undefined {
  const granted = simulation.granted().filter(({ user }) => !spared.has(user));
  const sizeOf = ({ library }: Module): number => library.block?.size ?? 0;
  const rebuilt = new Set<Module>();
  for (const taker of [...new Set(granted.map(({ owner }) => owner))].sort((a, b) => sizeOf(b) - sizeOf(a))) {
    for (const { user, owner } of granted) if (owner === taker) rebuilt.add(user);
    if (simulation.refused(rebuilt).length === 0) return rebuilt;
  }
  return undefined;
}

function rebuildFix({ abi, libc }: Setup, modules: ReadonlySet<Module> | undefined): Fix | undefined {
  if (!modules?.size) return undefined;
  const uses = (model: string): boolean =>
    [...modules].some(({ library }) => library.references.some((reference) => reference.model === model));
  const needsDialect = libc?.name === "glibc" && (uses("tlsdesc") || abi.usesTlsdescByDefault);
  const dialect = abi.traditionalTlsDialect ?? "gnu";
  const flags = [
    ...(uses("initial-exec") ? ["-ftls-model=global-dynamic"] : []),
    ...(needsDialect ? [`-mtls-dialect=${dialect}`] : []),
  ].join(" ");
  const libraries = Array.from(modules, ({ name }) => name);
  const attribute = uses("initial-exec") ? ', and without any tls_model("initial-exec") attribute' : "";
  return {
    kind: "rebuild",
    libraries,
    flags,
    description: `rebuild ${libraries.join(", ")} with ${flags}${attribute}`,
  };
}
