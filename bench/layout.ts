import { join } from "node:path";
import { buildLibrary, buildOpener, install } from "../test/layout/support/platforms.js";
import { cachedFolder } from "../test/support/cache.js";
import { measure, printRow } from "./measure.js";

const LIBRARIES = 200;
const MODELS = ["initial-exec", "global-dynamic"];

/** Each library has a block, and needs up to three earlier ones, whose variables it reaches. */
function buildLibraries(names: readonly string[]): Record<string, string> {
  const build = (name: string, index: number): string => {
    const earlier = [...new Set([index - 1, index >> 1, index >> 2])].filter((other) => other >= 0 && other < index);
    return buildLibrary("x86_64", name, {
      own: [`v${index}`, MODELS[index % 2]],
      size: 8 * (1 + (index % 7)),
      reaches: earlier.map((other) => [`v${other}`, "global-dynamic"]),
      needs: earlier.map((other) => names[other]),
      usesDescriptors: index % 3 === 0,
    });
  };
  return Object.fromEntries(names.map((name, index) => [name, build(name, index)]));
}

/** Measures `threadarea layout` on 200 made-up libraries, and on a large real program. */
export function benchLayout(rounds: number): void {
  const names = Array.from({ length: LIBRARIES }, (_, index) => `lib${index}.so`);
  const platform = { arch: "x86_64" } as const;
  const files = { ...buildLibraries(names), opener: buildOpener(platform), linked: buildOpener(platform, names) };
  const folder = cachedFolder(files, (into) => install(into, files));
  const opened = (libraries: readonly string[]): string[] => [
    join(folder, "opener"),
    ...libraries.flatMap((name) => ["--dlopen", name]),
  ];
  printRow("layout", "with TLS", "fixes", "seconds", "cpu s");
  for (const [label, args] of Object.entries({
    "no libraries": opened([]),
    [`${LIBRARIES} linked`]: [join(folder, "linked")],
    [`${LIBRARIES} opened by one dlopen`]: opened(names.slice(-1)),
    [`${LIBRARIES} opened one by one`]: opened(names),
    Chromium: ["/usr/lib/chromium/chromium", "--dlopen", "libjemalloc.so.2"],
  })) {
    const { output, seconds, cpuSeconds } = measure(
      [process.execPath, "dist/bin/threadarea.cjs", "layout", "--json", ...args],
      rounds,
    );
    const { modules, mends } = JSON.parse(output);
    printRow(`  ${label}`, `${modules.length}`, `${mends.length}`, seconds, cpuSeconds);
  }
}
