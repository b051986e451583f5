import fs from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { execute } from "../support/commands.js";
import { scratchFolder } from "../support/scratch.js";
import { ALL_WORKING, copyOfCommand, nodeOf, reportOf } from "./support.js";

// `npm test` and `npm run test:node24` show the same for Node 20 and 24.
test("Node 22 uses no code that another Node saved, and all that it saved itself", () => {
  const node = nodeOf("22.22.0");
  const bin = copyOfCommand(scratchFolder());
  expect(reportOf(bin, node)).toEqual(["flags: set", "bytecode: none"]);

  const chunks = fs.readdirSync(dirname(bin)).flatMap((name) => /^.*\.cjs(?=\..*\.bytecode$)/.exec(name) ?? []);
  expect(execute(node, ["--import", "tsx", "scripts/precompile.ts", dirname(bin), ...chunks]).status).toBe(0);
  expect(reportOf(bin, node)).toEqual(ALL_WORKING);
});
