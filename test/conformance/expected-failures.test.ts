// The files in released/ were saved by those commits, for qemu-i386 7.2.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { formatExpectedFailures, parseExpectedFailures } from "../../src/conformance/expected-failures.js";
import { ARCHITECTURES } from "../../src/conformance/suite.js";
import { check, checkJson, scratchFolder, suiteOf } from "./support.js";

const FIRST = "test/conformance/released/qemu-i386.6d271cc.txt";
const SECOND = "test/conformance/released/qemu-i386.1e4c665.txt";
const suites = Object.fromEntries(ARCHITECTURES.map((arch) => [arch, suiteOf(arch)]));
const namesOf = (arch) => suites[arch].cases.map(({ name }) => name);
const VALID = new Set(ARCHITECTURES.flatMap(namesOf));

const parse = (text, arch = "i386") => parseExpectedFailures(text, "list", arch, VALID);

function newCases(text, arch = "i386") {
  const { known } = parse(text, arch);
  return namesOf(arch).filter((name) => !known.has(name));
}

/** What a release without the given case would save. */
function savedWithout(missing, arch = "i386") {
  const cases = suites[arch].cases.filter(({ name }) => name !== missing);
  return formatExpectedFailures({ ...suites[arch], cases }, cases.slice(0, 2));
}

test("a list may have comments, spaces, capitals and any line ends", () => {
  const { listed } = parse("\ufeff# set-read-only\r\n\r\n  Refresh-gs\u00a0 # why\rget-base,\n\x1a");
  expect([...listed]).toEqual(["refresh-gs", "get-base"]);
  expect(() => parse("get-base\r\n\r\nc-e")).toThrow('list, line 3: no case is named "c-e"');
});

describe("a file with no record", () => {
  test("knows the cases of the first release", () => {
    expect(ARCHITECTURES.map((arch) => parse("", arch).known.size)).toEqual([152, 52, 33, 33, 24]);
    const { known } = parse(readFileSync(FIRST, "utf8"));
    expect([known.size, known.has("get-base"), known.has("far-call-flat")]).toEqual([152, true, false]);
    expect([...known].filter((name) => !VALID.has(name))).toEqual([]);
  });

  test("knows those of the second if it lists one of them", () => {
    const { known } = parse(readFileSync(SECOND, "utf8"));
    expect([known.size, known.has("far-call-flat"), known.has("segment-cpu-number")]).toEqual([165, true, true]);
    expect(parse("# limit-code-end").known.size).toBe(152);
  });
});

describe("a saved file", () => {
  test.each(ARCHITECTURES)("knows exactly the %s cases that existed", (arch) => {
    const last = namesOf(arch).at(-1);
    expect([newCases(savedWithout(undefined, arch), arch), newCases(savedWithout(last, arch), arch)]).toEqual([
      [],
      [last],
    ]);
  });

  test("has only its failures outside comments, which is all that earlier releases read", () => {
    expect(savedWithout().replace(/#.*/g, "").match(/\S+/g)).toEqual(namesOf("i386").slice(0, 2));
  });

  test.each([
    ["sorted", (text) => text.split("\n").sort().join("\n")],
    ["in capitals with CRLF", (text) => text.toUpperCase().replaceAll("\n", "\r\n")],
    ["emptied of failures", (text) => text.replace(/^\w.*/gm, "")],
    ["joined to another architecture's", (text) => savedWithout(undefined, "x86_64") + text],
    ["given a case of a later release in its record", (text) => text.replace("):", "): not-yet")],
  ])("keeps its record when it is %s", (_, edit) => {
    expect(newCases(edit(savedWithout("ldt-read-raw")))).toEqual(["ldt-read-raw"]);
  });

  test("still knows a case when every line that names it is deleted", () => {
    expect(parse(savedWithout().replace(/^.*far-call-flat.*$/gm, "")).known).toContain("far-call-flat");
  });

  test("for mips serves mipsel", () => {
    expect(newCases(savedWithout("pointer-set", "mips"), "mipsel")).toEqual(["pointer-set"]);
  });
});

describe("a case that is newer than the file", () => {
  const { write } = scratchFolder();
  /** It passes segment-cpu-number, and fails every other case. */
  const script = `[ $2 = segment-cpu-number ] && printf 'probe> readable: 0\\nprobe> writable: 0\\n'; echo 'probe> [end]'`;
  const EMULATOR = ["--", "sh", "-c", script, "sh"];
  const cases = (...names) => ["--arch", "i386", "--kernel-bits", "32", ...names.flatMap((name) => ["--case", name])];
  const RUN = [...cases("far-call-flat", "refresh-gs", "segment-cpu-number"), ...EMULATOR];

  test("is shown as new in the table, and does not fail the run", () => {
    const { status, stdout } = check(["--expected-failures", FIRST, ...RUN]);
    expect(status).toBe(0);
    expect(stdout).toContain("new    far-call-flat (fails)\nxfail  refresh-gs\npass   segment-cpu-number (new)\n");
    expect(stdout).toContain("1 passed (1 new), 2 failed (1 as expected, 1 new), 0 skipped");
  });

  test("is a TODO in the TAP", () => {
    const { stdout } = check(["--tap", "--expected-failures", FIRST, ...RUN]);
    expect(stdout).toContain("\nnot ok 1 - far-call-flat # TODO new case\n");
    expect(stdout).toContain("\nok 3 - segment-cpu-number\n# segment-cpu-number is new\n");
  });

  test.each([
    [[], 0, []],
    [["--strict"], 1, ["far-call-flat"]],
  ])("is in the JSON, with %j", (flags, status, unexpected) => {
    expect(checkJson([...flags, "--expected-failures", FIRST, ...RUN])).toMatchObject({
      status,
      unexpected,
      failed: 2,
      new: ["far-call-flat", "segment-cpu-number"],
      cases: [{ status: "fail", new: true }, { expectedToFail: true }, { status: "pass", new: true }],
    });
  });

  test("is not one that the second release had", () => {
    const report = checkJson(["--expected-failures", SECOND, ...RUN]);
    expect(report).toMatchObject({ status: 1, unexpected: ["far-call-flat"], new: [] });
  });

  test("is not one that --case or --kernel kept out of the run that saved the file", () => {
    const path = write("partial.txt", "");
    check(["--kernel", "3.17", "--save-failures", path, ...cases("far-call-flat", "flags-*"), ...EMULATOR]);
    const report = checkJson(["--expected-failures", path, ...RUN]);
    expect(report).toMatchObject({ status: 1, unexpected: ["far-call-flat", "refresh-gs"], new: [] });
  });
});
