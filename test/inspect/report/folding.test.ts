import { expect, test } from "vitest";
import { formatReport, inspectCore } from "../../../src/inspect-api/index.js";
import { ElfWriter } from "../../elf/build-elf.js";
import { madeUp } from "../support/made-up.js";

const NAMES = ["untouched", "common", "rare", "tcache"];

/** For each thread, the variables that the table lists. They all start as zero. */
function listed(threadCount, options = { fold: true }) {
  const { u32 } = new ElfWriter("x86_64");
  const symbols = NAMES.map((name, index) => ({ name, value: 4 * index }));
  const threads = Array.from({ length: threadCount }, (_, index) => ({
    tid: 100 + index,
    block: u32(0, 5, index === 2 ? 9 : 0, index + 1),
  }));
  const { core, exe } = madeUp("x86_64", { symbols, threads });
  const table = formatReport(inspectCore(core, { exe }), options);
  const sections = table.split(/^Thread/m).slice(1, 4);
  return sections.map((text) =>
    [...text.matchAll(/^ {4}(\w+)|(\d+) more folded/gm)].map(([, name, count]) => name ?? Number(count)),
  );
}

test("what differs between threads is listed in each, and what is common only once", () => {
  expect(listed(3)).toEqual([
    ["common", "rare", "tcache", 1],
    ["rare", "tcache", 2],
    ["rare", "tcache", 2],
  ]);
});

test("a long table loses initial values in later threads, and then the C library's variables", () => {
  expect(listed(20)).toEqual([
    ["common", "rare", "tcache", 1],
    [3, "tcache"],
    [2, "rare", "tcache"],
  ]);
  expect(listed(50)).toEqual([["common", "rare", "tcache", 1], [4], [3, "rare"]]);
});

test("formatReport folds only when asked to", () => {
  expect(listed(3, {})).toEqual([NAMES, NAMES, NAMES]);
});
