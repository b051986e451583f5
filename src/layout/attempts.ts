// Opens libraries one after another, as a program would that carries on when one is refused.
import { InspectError } from "../files/error.js";
import { Area, type AreaState, type Denial, type Place } from "./area.js";
import type { Library } from "./library.js";
import { Linker, type Load, type Module, type Use, type Wanted } from "./linker.js";
import type { Setup } from "./setup.js";

export interface Attempt {
  readonly name: string;
  readonly load: Load;
  /** The blocks that it has to make static. */
  readonly needs: readonly Module[];
  /** The blocks that it makes static only because TLSDESC finds room. */
  readonly optional: readonly Library[];
  readonly failure?: Failure;
}

/** The use that was denied, and the area at that moment. */
export interface Failure {
  readonly use: Use;
  readonly cause: Denial["cause"];
  readonly used: number;
  readonly places: ReadonlyMap<Library, Place>;
}

export interface Outcome {
  readonly linker: Linker;
  readonly area: Area;
  readonly attempts: readonly Attempt[];
}

export function attemptAll(setup: Setup, names: readonly Wanted[]): Outcome {
  if (!setup.libc && names.length > 0) throw new InspectError("cannot judge dlopen in a statically linked program");
  const linker = new Linker(setup);
  const area = startArea(setup, linker);
  if (setup.process?.area) area.adopt(withCauses(setup.process.area, linker));
  const attempts = names.map((wanted): Attempt => {
    const load = linker.open(wanted);
    const name = typeof wanted === "string" ? wanted : load.sorted[0].name;
    const [unbound] = load.unbound;
    if (unbound && setup.source !== "library") {
      throw new InspectError(
        `${unbound.user.name} uses the thread-local variable ${unbound.name}, which nothing defines`,
      );
    }
    const needs = load.uses.flatMap(({ owner, model }) =>
      model === "initial-exec" && owner.library.block && !area.places.has(owner.library) ? owner : [],
    );
    const needed = new Set(needs.map(({ library }) => library));
    const placed = area.places.size;
    const failure = relocate(linker, area, load);
    const optional = [...area.places.keys()].slice(placed).filter((library) => !needed.has(library));
    return { name, load, needs: [...new Set(needs)], optional, failure };
  });
  return { linker, area, attempts };
}

export function startArea({ abi, libc, surplus }: Setup, { start }: Linker, tunable = surplus?.tunable ?? 0): Area {
  const libraries = start.added.map(({ library }) => library);
  return new Area(abi, libc, libraries, surplus && { ...surplus, tunable });
}

export function asksForRoom(use: Use): use is Use & { model: "initial-exec" | "tlsdesc" } {
  return use.model === "initial-exec" || use.model === "tlsdesc";
}

/** Only a denial to initial-exec is fatal: TLSDESC falls back to a dynamic block. */
export function requestRoom(area: Area, use: Use): Denial | undefined {
  return asksForRoom(use) ? area.request(use.owner.library, use.model) : undefined;
}

function relocate(linker: Linker, area: Area, load: Load): Failure | undefined {
  for (const [index, use] of load.uses.entries()) {
    const denial = requestRoom(area, use);
    if (!denial || use.model !== "initial-exec") continue;
    const failure = { use, cause: denial.cause, used: area.used, places: new Map(area.places) };
    area.release(linker.close(load, load.uses.slice(0, index + 1)).map(({ library }) => library));
    return failure;
  }
  return undefined;
}

/** A process shows that a block is static, but only the files show what first asked for that. */
function withCauses(state: AreaState, { past }: Linker): AreaState {
  const places = new Map(state.places);
  const requests = past.flatMap(({ uses }) => uses).filter(asksForRoom);
  for (const { owner, model } of requests.reverse()) {
    const place = places.get(owner.library);
    if (place && place.cause !== "start") places.set(owner.library, { ...place, cause: model });
  }
  return { ...state, places };
}
