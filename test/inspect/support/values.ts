// Builds test/inspect/programs/values.*, and says what their variables hold in the thread that aborts.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "vitest";
import { inspectCoreFile } from "../../../src/inspect-api/node/index.js";
import { cachedFolder } from "../../support/cache.js";
import { execute } from "../../support/commands.js";
import { qemuCore } from "./cores.js";

/** `recipe` is a shell command that makes `program` from $SOURCE. */
export function crashedValues(extension: string, recipe: string, arch = "x86_64") {
  const source = resolve(`test/inspect/programs/values.${extension}`);
  const compilerVersion = execute(recipe.split(" ")[0], ["--version"]).stdout;
  const folder = cachedFolder([recipe, compilerVersion, readFileSync(source, "utf8")], (cwd) => {
    const { status, stderr } = execute("sh", ["-ec", recipe], { cwd, env: { ...process.env, SOURCE: source } });
    expect(status, stderr).toBe(0);
  });
  const exe = join(folder, "program");
  const { core } = qemuCore(arch, { exe });
  const inspect = (variables: string[] = [], options = {}) => inspectCoreFile(core, { exe, variables, ...options });
  return { folder, exe, core, inspect };
}

export const warningsOf = ({ warnings }) => warnings.filter((warning) => !warning.startsWith("matched by layout"));

/** Each variable of a thread as the table shows it, by its bare name, with `@` for addresses. */
export function displaysOf({ variables }) {
  return Object.fromEntries(
    Object.entries(variables)
      .reverse()
      .map(([key, { name = key, display }]) => [
        name.replace(/^.*::|\[abi:\w+\]$|\.\d+$|^count_call\./g, ""),
        display.replace(/0x[\da-f]{5,}/g, "@"),
      ]),
  );
}

export const C_VALUES = {
  ratio: "0.5",
  state: "{id: 7, failed: 1, level: 5, delta: -3, mode: 2 (DONE), wide: 1094624909430}",
  tight: "{first: 1, across: 2147483646}",
  phase: '@ "parsing"',
  owned: '@ "on the heap"',
  wide: '@ "wide é"',
  cursor: expect.stringMatching(/^@ <message\+10> "write the journal/),
  handler: "@ <on_event>",
  slot: "@ <table+8>",
  ctx: "{id: 41, grid: [[0, 0, 0], [0, 0, 12]]}",
  hidden: "-1",
  calls: "1",
};

export const CPP_VALUES = {
  brief: '"somebody"',
  lengthy: '"too long to be kept in the string itself"',
  wide: '"wide"',
  view: '"viewed"',
  numbers: "[1, 2, 3]",
  none: "[]",
  bits: "[1, 0, 1]",
  words: '["one", "two"]',
  pair: "[4, 5]",
  atom: "8",
  present: "9",
  absent: "nullopt",
  user: '@ -> {Base: {inherited: 6}, name: "ada", scores: [7]}',
  nobody: "null",
  custom: "@ -> 11",
  ring: "@ -> {id: 1, next: @ -> {id: 2, next: @ -> (cycle)}}",
  watcher: "@ -> {id: 2, next: @ -> {id: 1, next: @ -> (cycle)}}",
  expired: "(expired)",
  ownCell: "{value: 1}",
  ownVector: "{first: 2, second: 3}",
  hidden: "2.5",
};

export const RUST_VALUES = {
  TICKET: "4201",
  FIXED: "-2",
  OWNER: '"somebody"',
  EAGER: "[1, 2, 3]",
  MAYBE: 'Some("there")',
  NOTHING: "None",
  LABEL: '"constant"',
  SHAPES: "[Point, Circle(3), Rectangle {width: 4, height: 5}]",
  PAIR: "(1, 2)",
  PEER: 'Some(@ -> {port: 8080, host: "example"})',
  SHARED: '"shared"',
  RING: "@ -> {id: 1, next: Some(@ -> (cycle))}",
};

export function expectValues(report, expected) {
  expect(warningsOf(report)).toEqual([]);
  expect(displaysOf(report.threads[0])).toMatchObject(expected);
}
