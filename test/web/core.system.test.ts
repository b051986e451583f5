import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { perform } from "../../web/worker/job.js";
import { crashedValues } from "../inspect/support/values.js";

function given(name, path) {
  const bytes = readFileSync(path);
  return { name, size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) };
}

/** The rows that are drawn for the thread that aborted. */
async function rowsOf({ core, exe }) {
  const files = [given("core", core), given("program", exe), given("libc.so.6", "/lib/x86_64-linux-gnu/libc.so.6")];
  const updates = [];
  await perform({ files, args: [] }, (update) => updates.push(update), new AbortController().signal);
  const { blocks } = updates[0].steps[0].scene.lanes[0].areas[0];
  return blocks.flatMap(({ variables }) => variables.map(({ name, value }) => `${name} = ${value}`));
}

test("a core's picture has strings and pthread keys, and what never changed comes last", async () => {
  const rows = await rowsOf(crashedValues("c", "gcc -g $SOURCE -o program"));
  expect(rows).toContainEqual(expect.stringMatching(/^phase = 0x\w+ "parsing"$/));
  expect(rows.at(-1)).toMatch(/^key 0 = 0x\w+ -> <table\+4>/);
  expect(rows.indexOf("untouched = 7")).toBeGreaterThan(rows.indexOf("hidden = -1"));
});

test("Rust's variables go by their names in the source", async () => {
  expect(await rowsOf(crashedValues("rs", "rustc -g $SOURCE -o program"))).toContain('values::OWNER = "somebody"');
});
