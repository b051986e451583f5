// The one statement of which parts of src may import which. Type imports and dynamic imports count.

import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** For a folder, its parts from the bottom up. A part imports only layers below its own, so neighbours are strangers. */
const LAYERS = {
  "": [
    ["area", "text", "cpu"],
    ["elf", "v8"],
    ["compression", "linux"],
    ["files"],
    ["debuginfo"],
    ["process"],
    ["inspect", "layout"],
    ["inspect-api", "gdb", "conformance", "explain"],
    ["cli"],
  ],
  cpu: [
    ["base", "generated"],
    ["wasm"],
    ["memory"],
    ["ir"],
    ["codegen"],
    ["cache", "blocks", "float80"],
    ["interpreter", "x86", "mips", "m68k"],
    ["slow-path"],
    ["runtime"],
    ["compiler"],
    ["cpu.ts", "engine-support.ts", "normalised-state.ts"],
    ["index.ts"],
  ],
  debuginfo: [["demangle", "types"], ["dwarf"], ["debug-file.ts", "symbols.ts"]],
  process: [
    ["memory.ts", "signal-names.ts"],
    ["target.ts"],
    ["registers.ts", "guest.ts"],
    ["core", "libc"],
    ["modules", "threads"],
    ["node"],
  ],
  inspect: [
    ["report"],
    ["values", "goroutine.ts", "segments.ts", "specifics.ts"],
    ["variables", "variable-reader.ts"],
    ["plan.ts"],
    ["thread-reader.ts"],
    ["inspect.ts"],
    ["index.ts", "node"],
  ],
  linux: [
    ["types.ts"],
    ["abi"],
    ["base"],
    ["fs", "memory", "time"],
    ["tasks"],
    ["syscalls"],
    ["arch"],
    ["run"],
    ["index.ts"],
    ["node"],
  ],
};

const INSPECTION = ["files", "debuginfo", "process", "inspect", "layout", "inspect-api"];

/** Pairs that the layers would allow, and that are kept apart all the same. */
const APART = {
  area: ["elf", "compression", "files", "debuginfo"],
  explain: ["elf", "compression", "linux", ...INSPECTION],
  conformance: ["compression", ...INSPECTION],
  linux: ["compression", ...INSPECTION],
  cpu: ["elf", "compression", "explain", ...INSPECTION],
};

/** Other parts, except the command, reach these only through files named index.ts. */
const BEHIND_AN_INDEX = ["area", "cpu", "v8"];

const LARGEST_CYCLE_IN_LINUX = 12;

const files = readdirSync("src", { recursive: true, encoding: "utf8" }).filter((name) => /(?<!\.d)\.ts$/.test(name));
const specifiersIn = (file) =>
  [...readFileSync(`src/${file}`, "utf8").matchAll(/(?:from |import\(?\s*)"([^"]*)"/g)].map(([, path]) => path);

/** Each import within src, as the paths of the two files. */
const imports = files.flatMap((file) =>
  specifiersIn(file)
    .map((path) => [file, posix.join(posix.dirname(file), path.replace(/\.js$/, ".ts"))])
    .filter(([, target]) => files.includes(target)),
);

/** The file or folder directly inside `folder` that holds a file. */
const partOf = (file, folder = "") =>
  `/${file}`.startsWith(posix.join("/", folder, "/")) ? posix.relative(folder, file).split("/")[0] : undefined;

const listed = (pairs) => pairs.map(([file, target]) => `${file} imports ${target}`);

/** The sets of nodes that can all reach one another. */
function findCycles(edges) {
  const direct = new Map(edges.flat().map((node) => [node, []]));
  for (const [from, to] of edges) direct.get(from).push(to);
  const reach = new Map(
    [...direct].map(([node, targets]) => {
      const reached = new Set(targets);
      for (const other of reached) for (const next of direct.get(other)) reached.add(next);
      return [node, reached];
    }),
  );
  return [...reach]
    .map(([node, reached]) => ({ node, cycle: [...reached].filter((other) => reach.get(other).has(node)).sort() }))
    .filter(({ node, cycle }) => cycle[0] === node)
    .map(({ cycle }) => cycle);
}

test("imports and cycles are found", () => {
  expect(findCycles(["ab", "bc", "bd", "ca", "de", "ed", "fa"].map((pair) => [...pair]))).toEqual([
    ["a", "b", "c"],
    ["d", "e"],
  ]);
  expect(imports).toContainEqual(["linux/arch/index.ts", "linux/arch/x86/index.ts"]);
  expect(imports).toContainEqual(["linux/arch/index.ts", "linux/tasks/abi.ts"]);
});

test.each(Object.entries(LAYERS))("each part of src/%s imports only the layers below it", (folder, layers) => {
  const layerOf = (file) => layers.findIndex((parts) => parts.includes(partOf(file, folder)));
  expect(files.filter((file) => partOf(file, folder) && layerOf(file) < 0)).toEqual([]);
  const between = imports.filter(
    (pair) => new Set([undefined, ...pair.map((file) => partOf(file, folder))]).size === 3,
  );
  expect(listed(between.filter(([file, target]) => layerOf(target) >= layerOf(file)))).toEqual([]);
});

test("no folders with the same parent import each other, directly or by way of others", () => {
  const betweenSiblings = imports.flatMap((pair) => {
    const [from, to] = pair.map((file) => posix.dirname(file).split("/"));
    const depth = from.findIndex((name, index) => name !== to[index]);
    return depth >= 0 && depth < to.length ? [[from, to].map((names) => names.slice(0, depth + 1).join("/"))] : [];
  });
  expect(betweenSiblings).toContainEqual(["cpu/x86/simd", "cpu/x86/x87"]);
  expect(findCycles(betweenSiblings)).toEqual([]);
});

test("parts that have no business with each other stay apart", () => {
  const isApart = (one, other) => APART[partOf(one)]?.includes(partOf(other));
  expect(listed(imports.filter(([file, target]) => isApart(file, target) || isApart(target, file)))).toEqual([]);
});

test("the library, the CPUs and the V8 module are used through their index files", () => {
  const entering = imports.filter(([file, target]) => ![partOf(target), "cli"].includes(partOf(file)));
  const isHidden = (target) => BEHIND_AN_INDEX.includes(partOf(target)) && !target.endsWith("/index.ts");
  expect(listed(entering.filter(([, target]) => isHidden(target)))).toEqual([]);
});

test("the library imports no package", () => {
  const specifiers = files.filter((file) => partOf(file) === "area").flatMap(specifiersIn);
  expect(specifiers.filter((path) => !path.startsWith("."))).toEqual([]);
});

test(`in src/linux, no cycle of files crosses a folder or has more than ${LARGEST_CYCLE_IN_LINUX} of them`, () => {
  const isTooLarge = (cycle) => cycle.length > LARGEST_CYCLE_IN_LINUX || new Set(cycle.map(posix.dirname)).size > 1;
  expect(findCycles(imports.filter(([file]) => partOf(file) === "linux")).filter(isTooLarge)).toEqual([]);
});
