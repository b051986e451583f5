import { expect, test } from "vitest";
import { demangle } from "../../../src/debuginfo/demangle/cpp.js";
import { execute } from "../../support/commands.js";

const lines = ({ stdout }) => stdout.trim().split("\n");

test("agrees with c++filt on libstdc++'s variables, and on a static inside each of its functions", () => {
  const archive = execute("i686-linux-gnu-g++", ["-print-file-name=libstdc++.a"]).stdout.trim();
  const defined = lines(execute("i686-linux-gnu-nm", ["--defined-only", archive])).map((line) => line.split(" "));
  const symbols = defined
    .filter(([, , symbol]) => /^_Z[^TG]\w+$/.test(symbol ?? ""))
    .map(([, kind, symbol]) => (/[TW]/i.test(kind) && kind !== "V" ? `_ZZ${symbol.slice(2)}E5local` : symbol));
  const expected = lines(execute("i686-linux-gnu-c++filt", [], { input: symbols.join("\n") }));
  const results = symbols.map((symbol, index) => ({ symbol, actual: demangle(symbol), expected: expected[index] }));

  const understood = results.filter(({ symbol, actual }) => actual !== symbol);
  expect(understood.filter(({ actual, expected }) => actual !== expected).slice(0, 10)).toEqual([]);
  expect(understood.length).toBeGreaterThan(Math.max(5000, 0.99 * results.length));
});
