import { expect, test } from "vitest";
import { resemblance } from "../../src/conformance/resemblance.js";
import { readTranscript } from "../../src/conformance/transcript.js";
import { suiteOf } from "./support.js";

test.each([
  ["noise around the lines", "banner\nlog: probe> a: 1\nb: 2\nprobe> [end]\nbye", 0, ["a: 1"]],
  ["a terminal's line ends", "probe> a: 1\r\r\nprobe> [end]\r\n", 0, ["a: 1"]],
  ["a tracer's copies", 'write(1, "probe> a: 1\\n", 12probe> a: 1\n) = 12\nprobe> [end]\n', 0, ["a: 1"]],
  ["a wrapper's own status", "probe> a: 1\nprobe> [end]\n", 1, ["a: 1"]],
  ["a crash", "probe> a: 1\n", 139, ["a: 1", "fatal signal: 11"]],
  ["an early exit", "probe> a: 1\n", 0, ["a: 1", "exited early with status 0"]],
  ["a status above the signals", "", 255, ["exited early with status 255"]],
  ["a hang after the end", "probe> [end]\n", "timed out after 1 s", ["timed out after 1 s"]],
])("a transcript is read through %s", (_, stdout, ending, lines) => {
  expect(readTranscript({ stdout, stderr: "", ending }).lines).toEqual(lines);
});

test("a target resembles the releases that share its telling lines, whatever its other faults", () => {
  const like = (arch, printed) => resemblance(suiteOf(arch), 64, new Map(Object.entries(printed))).releases;
  const stale = { "refresh-fs": ["fs:0 right after its slot changed: 0xaaaa0000", "fs:0 after sleeping: 0"] };
  expect(like("i386", stale)).toEqual(["3.17", "3.19"]);
  expect(like("i386", { ...stale, "clear-all-zero": ["all-zero occupies a slot: 0"] })).toEqual(["3.19"]);
  expect(like("i386", { "refresh-fs": ["fatal signal: 11"] })).toEqual([]);
  expect(like("x86_64", { "prctl-low-base-and-slots": ["SET_FS below 4 GiB: 0", "fs selector: 0"] })).toEqual([
    "5.10",
    "6.1",
    "7.2",
  ]);
});

test("a case that old releases were not recorded with settles a tie among the new", () => {
  const like = (readable) => {
    const printed = new Map([
      ["refresh-gs", ["gs:0 after its slot changed: 0xbbbb0000"]],
      ["segment-cpu-number", [`readable: ${readable}`, "writable: 0"]],
    ]);
    return resemblance(suiteOf("i386"), 32, printed);
  };
  expect(like(1)).toEqual({ releases: ["6.5"], agreeing: 2, compared: 2 });
  expect(like(0)).toEqual({ releases: ["5.10", "6.1"], agreeing: 2, compared: 2 });
  expect(like(9)).toEqual({ releases: ["5.10", "6.1", "6.5"], agreeing: 1, compared: 2 });
});
