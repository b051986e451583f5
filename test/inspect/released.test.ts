// Cores that released runners wrote of programs/released.c (6d271cc, and 1e4c665 for x86-64), and the reports that their
// inspectors gave, less their wording. Users have stored such cores, so never write these again.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inspectCoreFile } from "../../src/inspect-api/node/index.js";

test.each(["i386", "mips", "m68k", "x86_64"])("a stored %s core still gives all that it gave", (arch) => {
  const exe = `test/inspect/released/${arch}`;
  expect(inspectCoreFile(`${exe}.core.gz`, { exe })).toMatchObject(JSON.parse(readFileSync(`${exe}.json`, "utf8")));
});
