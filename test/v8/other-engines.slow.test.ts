import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { execute, QUICK_ENV } from "../support/commands.js";
import { compile } from "../support/compile.js";
import { nodeOf, reportOf } from "./support.js";

function bun() {
  const [folder, name] = [".cache/bun", "@oven/bun-linux-x64-baseline"];
  const path = `${folder}/node_modules/${name}/bin/bun`;
  if (!existsSync(path)) execute("npm", ["install", "--prefix", folder, "--no-save", `${name}@1.3`]);
  return path;
}

/** With the cache on, and code that is hot enough to be compiled. */
function expectToRunQuietly(engine) {
  const program = compile("i386", "test/linux/run/programs/many-loops.c", ["-O1", "-static"]);
  for (let run = 0; run < 2; run++) {
    const outcome = execute(engine, [process.env.THREADAREA_BIN, "run", program, "20"], { env: QUICK_ENV });
    expect(outcome).toMatchObject({ status: 0, stdout: "20 right\n", stderr: "" });
  }
}

describe.runIf(process.platform === "linux" && process.arch === "x64")("other engines", () => {
  test.each(["20.0.0", "21.7.3", "22.0.0"])("Node %s runs a guest without a word of its own", (version) =>
    expectToRunQuietly(nodeOf(version)),
  );

  test("a V8 that was not tested is left alone", () => {
    expect(reportOf(process.env.THREADAREA_BIN, nodeOf("21.7.3"))).toEqual([
      expect.stringMatching(/^flags: not set, as V8 11\.8\S+ has not been tested$/),
      "bytecode: none",
      expect.stringMatching(/^machine code: not kept/),
    ]);
  });

  test("Bun, which gives the version of a tested V8, runs a guest", () => {
    expectToRunQuietly(bun());
    expect(reportOf(process.env.THREADAREA_BIN, bun())[0]).toBe("flags: not set, as this engine is not V8");
  });
});
