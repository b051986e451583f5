// Cores that `run --core` of release 0.1.0 wrote of programs/released.c, and the reports that its inspector gave, less
// their wording. Users have stored such cores, so never write these again.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inspectCoreFile } from "../../src/inspect-api/node/index.js";

test.each(["i386", "mips", "m68k"])("a stored %s core still gives all that it gave", (arch) => {
  const exe = `test/inspect/released/${arch}`;
  expect(inspectCoreFile(`${exe}.core.gz`, { exe })).toMatchObject(JSON.parse(readFileSync(`${exe}.json`, "utf8")));
});
