// Seeded random sets of libraries. Compiling is slow, so a set is built once and given new blocks for each case.
import fc from "fast-check";
import { buildLibrary, buildOpener, hasDescriptors, install, type LibrarySpec, type Platform } from "./platforms.js";

const COUNT = 16;
/** The program needs two of the first few, which need little themselves. */
const AT_START = ["lib2.so", "lib0.so"];
const NAMES = Array.from({ length: COUNT }, (_, index) => `lib${index}.so`);
/** Several libraries define this one, so that the order of lookup matters. */
const COMMON = "common";

export interface LibrarySet {
  platform: Platform;
  specs: Record<string, LibrarySpec>;
  files: Record<string, string>;
}

const sometimes = (odds: number) => fc.nat(odds - 1).map((draw) => draw === 0);
const draw = (arbitrary, seed: number, numRuns: number) => fc.sample(fc.noBias(arbitrary), { seed, numRuns });

export function randomSet(platform: Platform, seed: number): LibrarySet {
  const model = fc.constantFrom("initial-exec", "global-dynamic", "global-dynamic");
  const link = fc.record({ to: fc.nat(), isBackward: sometimes(12), reaches: sometimes(2), model });
  const traits = { model, links: fc.array(link, { maxLength: 3 }), kind: fc.nat(7), usesDescriptors: fc.boolean() };
  const drafts = draw(fc.record(traits), seed, COUNT);
  const variableOf = (index: number) => {
    const { kind } = drafts[index];
    return kind > 3 ? `v${index}` : [undefined, "hidden", COMMON, COMMON][kind];
  };
  const specOf = ({ model, links, usesDescriptors }, index: number): LibrarySpec => {
    const targets = links
      .map((link) => ({ ...link, to: link.to % (link.isBackward && index > 3 ? COUNT : Math.max(1, index)) }))
      .filter(({ to }) => to !== index);
    const own = variableOf(index);
    const reached = targets.filter(
      ({ to, reaches }) => reaches && ![undefined, "hidden", own].includes(variableOf(to)),
    );
    return {
      own: own ? [own, model] : undefined,
      isPrivate: own === "hidden",
      needs: [...new Set<string>(targets.map(({ to }) => NAMES[to]))],
      reaches: [...new Map<string, string>(reached.map(({ to, model }) => [variableOf(to), model]))],
      usesDescriptors: usesDescriptors && hasDescriptors(platform),
    };
  };
  const specs = Object.fromEntries(drafts.map((draft, index) => [NAMES[index], specOf(draft, index)]));
  const libraries = NAMES.map((name) => [name, buildLibrary(platform.arch, name, specs[name])]);
  return { platform, specs, files: { ...Object.fromEntries(libraries), opener: buildOpener(platform, AT_START) } };
}

export function randomCases(seed: number, count: number, folder: string, { libc }: Platform) {
  const block = fc
    .record({
      size: fc.oneof(
        fc.integer({ min: 1, max: 48 }),
        fc.integer({ min: 1, max: 400 }),
        fc.integer({ min: 1, max: 2000 }),
      ),
      alignment: fc.oneof(
        { arbitrary: fc.constantFrom(1, 4, 8, 8, 16, 32), weight: 15 },
        fc.constantFrom(64, 128, 256),
      ),
      skew: fc.oneof({ arbitrary: fc.constant(0), weight: 4 }, fc.nat(255)),
    })
    .map((drawn) => ({ ...drawn, skew: drawn.skew % drawn.alignment }));
  const optional = (name: string, value) =>
    fc.option(
      value.map((number) => `glibc.rtld.${name}=${number}`),
      { freq: 2 },
    );
  const tunables = fc.tuple(
    optional("optional_static_tls", fc.nat(3000)),
    optional("nns", fc.integer({ min: 1, max: 6 })),
    optional("dynamic_sort", fc.constant(1)),
  );
  const name = fc.constantFrom(...NAMES);
  const drafts = fc.record({
    blocks: fc.array(block, { minLength: COUNT + 1, maxLength: COUNT + 1 }),
    hasOwnBlock: fc.boolean(),
    dlopen: fc.array(name, { minLength: 1, maxLength: 8 }),
    preload: name,
    isPreloaded: sometimes(4),
    tunables,
    isTuned: sometimes(3),
  });
  return draw(drafts, seed, count).map(({ blocks, hasOwnBlock, dlopen, preload, isPreloaded, tunables, isTuned }) => ({
    blocks: [...blocks.slice(1), hasOwnBlock ? blocks[0] : { size: 0 }],
    dlopen,
    env: {
      // musl does not find what a preloaded library needs by the program's RPATH.
      ...(libc === "musl" && { LD_LIBRARY_PATH: folder }),
      ...(isPreloaded && { LD_PRELOAD: preload }),
      ...(isTuned && { GLIBC_TUNABLES: tunables.filter(Boolean).join(":") }),
    },
  }));
}

export function installCase(folder: string, files: LibrarySet["files"], { blocks }): void {
  const entries = Object.entries(files).map(([name, file], index) => [name, { file, block: blocks[index] }]);
  install(folder, Object.fromEntries(entries));
}
