// Ways to make every dlopen fit. Each is tried on the model before it is offered.
import { InspectError } from "../files/error.js";
import type { Denial } from "./area.js";
import { asksForRoom, serve, startArea } from "./attempts.js";
import { OPTIONAL_TUNABLE } from "./c-library.js";
import { Linker, type Load, type Module, type Use, type Wanted } from "./linker.js";
import type { Layout, Mend } from "./report.js";
import type { Setup } from "./setup.js";

/** glibc computes the spare room in an int. */
const MAX_TUNABLE = 2 ** 31 - 2 ** 16;
/** Bounds the search for the smallest tunable, which many TLSDESC libraries can make long. */
const MAX_REQUESTS_TRIED = 2_000_000;

/** A fresh start in which every dlopen succeeds. */
class Trial {
  /** Those that ask for room: of a process's own dlopens, and then of the new ones. */
  readonly uses: readonly Use[];
  readonly roots: readonly Module[];
  readonly linker: Linker;
  readonly #pastCount: number;
  /** The room that a process has used on libraries since closed. It is taken to lose that again. */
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
    for (const use of past) serve(area, use);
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
      const denial = rebuilt?.has(use.user) ? undefined : serve(area, use);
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

/** For dlopens of which one or more fail. */
export function findMends(setup: Setup, names: readonly Wanted[]): Pick<Layout, "tunable" | "mends"> {
  const trial = new Trial(setup, names);
  const tunable = setup.libc?.name === "glibc" && setup.libc.hasTunable ? smallestTunable(trial) : undefined;
  const refusedUsers = usersOfRefused(trial);
  const mends = [
    tunable === undefined ? undefined : tunableMend(setup, tunable),
    preloadMend(trial, names),
    rebuildMend(setup, refusedUsers),
    rebuildMend(setup, largestTakers(trial, refusedUsers)),
  ];
  return { tunable: tunable ?? null, mends: mends.filter((mend) => mend !== undefined) };
}

/**
 * More is not always better, since TLSDESC takes more too. So this climbs from 0, each time to the next value at which
 * any denial would turn. If that takes too long, it strides, and the answer works but may not be the smallest.
 */
function smallestTunable(trial: Trial): number | undefined {
  for (let tunable = 0, tried = 0; tunable <= MAX_TUNABLE; tried += trial.uses.length) {
    let next = Number.POSITIVE_INFINITY;
    let fits = true;
    for (const [{ model }, denial] of trial.denials(tunable)) {
      next = Math.min(next, denial.tunable);
      fits = model !== "initial-exec";
      if (!fits) break;
    }
    if (fits) return tunable;
    tunable = tried < MAX_REQUESTS_TRIED ? next : Math.max(next, 2 * tunable);
  }
  return undefined;
}

function tunableMend({ environment, spare }: Setup, tunable: number): Mend {
  const others = (environment.GLIBC_TUNABLES ?? "")
    .split(":")
    .filter((old) => old && !old.startsWith(OPTIONAL_TUNABLE));
  const mend = environmentMend("tunable", "GLIBC_TUNABLES", [...others, `${OPTIONAL_TUNABLE}=${tunable}`]);
  const isLower = spare && tunable < spare.tunable;
  return isLower ? { ...mend, description: `${mend.description}, which leaves less to TLSDESC` } : mend;
}

/** Blocks that are loaded at start always have room. Where their libraries cannot load alone, all are preloaded. */
function preloadMend(plain: Trial, names: readonly Wanted[]): Mend | undefined {
  const { setup } = plain;
  const grown = (first: readonly Module[]): Module[] | undefined => {
    const preloads = [...first];
    try {
      for (;;) {
        const trial = new Trial(setup, names, preloads);
        if (trial.linker.start.unbound.length > plain.linker.start.unbound.length) return undefined;
        const refused = trial.refused();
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
  return environmentMend("preload", "LD_PRELOAD", [...(present ? [present] : []), ...new Set(paths)]);
}

function environmentMend(kind: "tunable" | "preload", variable: string, parts: readonly string[]): Mend {
  const value = parts.join(":");
  const quoted = /^[\w./:=+@-]*$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`;
  return { kind, variable, value, description: `start the program with ${variable}=${quoted}` };
}

function usersOfRefused(trial: Trial): Set<Module> {
  const rebuilt = new Set<Module>();
  for (let refused = trial.refused(); refused.length > 0; refused = trial.refused(rebuilt)) {
    for (const { user, owner, model } of trial.uses) {
      if (model === "initial-exec" && refused.includes(owner)) rebuilt.add(user);
    }
  }
  return rebuilt;
}

/** The users of the largest blocks that did get room, if rebuilding those leaves enough for the others. */
function largestTakers(trial: Trial, spared: ReadonlySet<Module>): Set<Module> | undefined {
  const granted = trial.granted().filter(({ user }) => !spared.has(user));
  const sizeOf = ({ library }: Module): number => library.block?.size ?? 0;
  const rebuilt = new Set<Module>();
  for (const taker of [...new Set(granted.map(({ owner }) => owner))].sort((a, b) => sizeOf(b) - sizeOf(a))) {
    for (const { user, owner } of granted) if (owner === taker) rebuilt.add(user);
    if (trial.refused(rebuilt).length === 0) return rebuilt;
  }
  return undefined;
}

function rebuildMend({ abi, libc }: Setup, modules: ReadonlySet<Module> | undefined): Mend | undefined {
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
