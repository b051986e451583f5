import { existsSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { execute } from "../support/commands.js";
import { scratchFolder } from "../support/scratch.js";
import { deadLinks } from "./links.js";
import { expectSection, sectionsOf, shows } from "./manual.js";

const text = (path) => readFileSync(path, "utf8");
const blocks = (page, language) => text(page).match(new RegExp(`^\`\`\`${language}\n[^]*?^\`\`\``, "gm")) ?? [];

test("the README's commands for testing are those of CI", () => {
  const commands = (script) => script.match(/^npm (ci|test|run [\w:-]+)/gm);
  expect(commands(blocks("README.md", "sh").at(-1)).filter((command) => !command.endsWith(":slow"))).toEqual(
    commands(text(".ci/run")),
  );
});

test("every link leads to something that the package ships; name other files without linking them", () => {
  const shipped = ["README.md", "LICENSE", "package.json", ...JSON.parse(text("package.json")).files];
  const root = scratchFolder(Object.fromEntries(shipped.map((path) => [path, { link: resolve(path) }])));
  expect(deadLinks(root)).toEqual([]);
});

test("every source file that the manual names exists", () => {
  const pages = ["README.md", ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []))];
  const named = pages.flatMap(
    (page) => text(page).match(/(?<=`)(src|test|scripts|web|guests|bench)\/[\w./-]+(?=`)/g) ?? [],
  );
  expect(named).toContain("src/cpu/cpu.ts");
  expect(named.filter((path) => !existsSync(path))).toEqual([]);
});

test("the architecture page shows the IR that its example has", () => {
  const [, args, shown] = /^\$ npm run -s translate -- (.*)\n([^`]*)/m.exec(text("docs/architecture.md"));
  expect(execute("npm", ["run", "-s", "translate", "--", ...args.split(" ")]).stdout).toContain(shown);
});

test("dead links, images and anchors are found", () => {
  const root = scratchFolder({
    "README.md": "# Top\n[a](docs/a.md#the-x-flag) [b](#top) [c](https://example.org) `f[0](x)` ![d](no.png) [e](#no)",
    "docs/a.md": "## The `x` flag\n[a](../README.md) [b](../src/no.ts) [c](../README.md#no)",
  });
  expect(deadLinks(root)).toEqual([
    "README.md: no.png",
    "README.md: #no",
    "docs/a.md: ../src/no.ts",
    "docs/a.md: ../README.md#no",
  ]);
});

test("the guide has no commands that are not run", () => {
  expect(blocks("docs/guide.md", "(sh|bash|shell)")).toEqual([]);
});

test.each([
  ["a\nb\n", "a\nb\n", true],
  ["a\n", "a\nb\n", false],
  ["a.c\n", "abc\n", false],
  ["a ... d\n", "a b c d\n", true],
  ["a ... d\n", "a b\nc d\n", false],
  ["a\n  ...\nd\n", "a\nb\nc\nd\n", true],
  ["a\n...\nd\n", "a\nb\nc\n", false],
  ["at 0x8048000\n", "at 0x8049000\n", false],
])("%j shows %j: %s", (shown, actual, expected) => {
  expect(shows(shown, actual)).toBe(expected);
});

test("a section fails on wrong output or a wrong status", async () => {
  const run = (lines) =>
    expectSection(sectionsOf(`## Task\n\`\`\`text file=note\nhi\n\`\`\`\n\`\`\`console\n${lines}\n\`\`\`\n`)[0]);
  await run("$ cat \\\n  note\nhi\n$ false   # exits with 1");
  await expect(run("$ cat note\nho")).rejects.toThrow("cat note");
  await expect(run("$ false")).rejects.toThrow("false");
});
