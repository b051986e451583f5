import { describe, expect, test } from "vitest";
import { expectationOf } from "../../src/conformance/expectation.js";
import { formatRecording, parseRecording } from "../../src/conformance/recording.js";
import { ARCHITECTURES, KERNEL_WIDTHS, selectCases } from "../../src/conformance/suite.js";
import { installation, suiteOf } from "./support.js";

const i386 = suiteOf("i386");

test("there are over 200 behaviours, and a name has one rule everywhere", () => {
  const rules = new Map();
  for (const { name, rule } of ARCHITECTURES.flatMap((arch) => suiteOf(arch).cases)) {
    expect(name).toMatch(/^[a-z0-9]+(-[a-z0-9]+)+$/);
    expect(rule).toMatch(/^((?!\. ).)+\.$/);
    expect(rules.get(name) ?? rule).toBe(rule);
    rules.set(name, rule);
  }
  expect(rules.size).toBeGreaterThan(200);
  expect(new Set(rules.values()).size).toBe(rules.size);
});

describe.each(ARCHITECTURES)("%s", (arch) => {
  const suite = suiteOf(arch);

  test("every case has results from a named kernel, or from the manual if it is about limits", () => {
    for (const bits of KERNEL_WIDTHS[arch]) {
      for (const { name } of suite.cases) {
        const { lines, source } = expectationOf(suite, name, { bits });
        expect(source, name).toMatch(name.startsWith("limit-") ? /^the architecture manual$/ : /^Linux 6\.1\.\d+/);
        expect(lines.length, name).toBeGreaterThan(0);
      }
    }
  });

  test("results depend on neither the processor's features nor its byte order", () => {
    for (const bits of KERNEL_WIDTHS[arch]) {
      const [first, ...others] = suite.recordings.filter((one) => one.release === "6.1" && one.bits === bits);
      for (const other of others) expect(other.results, other.source).toEqual(first.results);
    }
  });
});

test.each([
  ["i386", 32, "i386", ["x86-slots", "x86-history", "x86-flags"]],
  ["i386", 64, "x86_64", ["x86-slots", "x86-history", "x86-flags"]],
  ["x86_64", 64, "x86_64", ["x64-prctl"]],
])("on a %s probe's %i-bit kernel, the old recordings are cut where the cases end", (arch, bits, machine, programs) => {
  const label = (line) => line.replace(/: \S+$/, "");
  const [current, ...others] = suiteOf(arch).recordings.filter((recording) => recording.bits === bits);
  const olds = others.filter(({ release }) => release.startsWith("3."));
  expect(olds.length).toBeGreaterThan(0);
  const whole = programs
    .map((name) => installation.read(`probes/classic/recordings/${name}.6.1-${machine}.txt`))
    .join("");
  for (const old of olds) {
    for (const [name, lines] of old.results) {
      expect(lines.map(label), name).toEqual(current.results.get(name).map(label));
      // On 6.1, the case prints what the program that was recorded printed.
      expect(whole).toContain(current.results.get(name).join("\n"));
    }
  }
});

describe("the expectation for a release", () => {
  const expected = (name, release, bits = 64) => expectationOf(i386, name, { bits, release });

  test("is that release's recording", () => {
    expect(expected("refresh-gs", "3.17.8-generic")).toEqual({
      lines: ["gs:0 after its slot changed: 0xaaaa0000"],
      source: "Linux 3.17.0 x86_64",
    });
    expect(expected("refuse-kinds", "3.17", 32).lines).toEqual(["16-bit: 6", "code: 7", "not present: 8"]);
  });

  test.each([
    ["4.15", /^Linux 5\.10\S+ x86_64$/],
    ["5.10.0-28-amd64", /^Linux 5\.10\S+ x86_64$/],
    ["6.18", /^Linux 6\.1\.\S+ x86_64 and Linux 7\.2/],
    ["8.0", /^Linux 7\.2\S+ x86_64$/],
  ])("from 4.15 on is the nearest recording: %s", (release, source) => {
    expect(expected("refresh-gs", release)).toEqual({
      lines: ["gs:0 after its slot changed: 0xbbbb0000"],
      source: expect.stringMatching(source),
    });
  });

  test("is what the recordings on either side agree on", () => {
    expect(expected("refuse-kinds", "4.4").source).toMatch(/^Linux 3\.19\.0 x86_64 and Linux 5\.10/);
    expect(expected("refresh-gs", "4.4")).toMatch(/either side differ/);
    expect(expected("refuse-kinds", "3.19", 32)).toMatch(/either side differ/);
  });

  test("is never guessed", () => {
    expect(expected("get-base", "3.17")).toBe("not recorded on a 64-bit Linux 3.17");
    expect(expected("null-pointer", "2.6.32", 32)).toBe("not recorded on a 32-bit Linux 2.6.32");
  });
});

test("cases are chosen by name or pattern, once each", () => {
  const names = (...patterns) => selectCases(i386, patterns).map(({ name }) => name);
  expect(names("exec-clears-*", "EXEC-clears-slots")).toEqual(["exec-clears-selectors", "exec-clears-slots"]);
  expect(names("clear-all-zero")).toEqual(["clear-all-zero"]);
  expect(() => names("get.base")).toThrow('no i386 case matches "get.base"');
});

test("a recording survives being read and written", () => {
  const text = installation.read("probes/recordings/m68k.6.1-m68k.txt");
  expect(formatRecording(parseRecording(text))).toBe(text);
});
