import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const ROOT = "src/linux";
const LARGEST_CIRCLE = 12;
/** From the bottom up. Parts on one floor do not know each other. */
const FLOORS = [
  ["abi"],
  ["base"],
  ["fs", "memory", "time"],
  ["tasks"],
  ["syscalls"],
  ["arch"],
  ["run"],
  ["index.ts"],
  ["node"],
];

/** What each file imports from within the layer, types and dynamic imports included. */
function readImports(): Map<string, string[]> {
  const files = readdirSync(ROOT, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  const importsOf = (file: string) =>
    [...readFileSync(`${ROOT}/${file}`, "utf8").matchAll(/(?:from |import\(?\s*)"(\.[^"]*)\.js"/g)]
      .map(([, path]) => `${posix.join(posix.dirname(file), path)}.ts`)
      .filter((target) => files.includes(target));
  return new Map(files.map((file) => [file, importsOf(file)]));
}

/** The sets of files that can all reach one another. */
function findCircles(imports: Map<string, string[]>): string[][] {
  const reach = new Map(
    [...imports].map(([file, direct]) => {
      const reached = new Set(direct);
      for (const other of reached) for (const next of imports.get(other)) reached.add(next);
      return [file, reached];
    }),
  );
  return [...reach]
    .map(([file, reached]) => ({ file, circle: [...reached].filter((other) => reach.get(other).has(file)).sort() }))
    .filter(({ file, circle }) => circle[0] === file)
    .map(({ circle }) => circle);
}

const imports = readImports();

test("circles are found", () => {
  const graph = new Map(Object.entries({ a: ["b"], b: ["c", "d"], c: ["a"], d: ["e"], e: ["d"], f: ["a"] }));
  expect(findCircles(graph)).toEqual([
    ["a", "b", "c"],
    ["d", "e"],
  ]);
  expect(imports.get("arch/index.ts")).toEqual(expect.arrayContaining(["arch/x86/index.ts", "tasks/abi.ts"]));
});

test("each part imports only the floors below it", () => {
  const partOf = (file: string) => file.split("/")[0];
  const floorOf = (file: string) => FLOORS.findIndex((parts) => parts.includes(partOf(file)));
  const upward = [...imports].flatMap(([file, targets]) =>
    targets
      .filter((target) => partOf(target) !== partOf(file) && floorOf(target) >= floorOf(file))
      .map((target) => `${file} imports ${target}`),
  );
  expect([...imports.keys()].filter((file) => floorOf(file) < 0)).toEqual([]);
  expect(upward).toEqual([]);
});

test(`no circle of imports crosses a folder or has more than ${LARGEST_CIRCLE} files`, () => {
  const isTooWide = (circle: string[]) => circle.length > LARGEST_CIRCLE || new Set(circle.map(posix.dirname)).size > 1;
  expect(findCircles(imports).filter(isTooWide)).toEqual([]);
});
