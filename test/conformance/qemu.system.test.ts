import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ARCHITECTURES } from "../../src/conformance/suite.js";
import { execute, qemu } from "../support/commands.js";
import { check, checkJson, namesWith, scratchFolder } from "./support.js";

const { folder } = scratchFolder();

/** These leave qemu for whatever the host runs the probe with. */
const DEPENDS_ON_HOST = /^exec-(clears|keeps)-|-by-exec$/;

/** The patterns in the rows of the manual's table that name this architecture. */
function documentedFailures(arch) {
  const [, section] = readFileSync("docs/check.md", "utf8").split(/^## qemu-user 7\.2$/m);
  const rows = section
    .split(/^## /m)[0]
    .split("\n")
    .map((row) => row.split("|"));
  const own = rows.filter((cells) => cells.length > 3 && cells[1].trim().split(", ").includes(arch));
  return own.flatMap((cells) => Array.from(cells[3].matchAll(/`(.+?)`/g), ([, pattern]) => pattern));
}

test.each(ARCHITECTURES)("the manual lists exactly the failures of qemu-%s", (arch) => {
  expect(qemu(arch, ["--version"]).stdout).toContain("version 7.2.");
  const listed = checkJson(["--arch", arch, "--list", ...documentedFailures(arch).flatMap((name) => ["--case", name])]);
  const { cases } = checkJson(["--arch", arch, "--timeout", "6", "--", `qemu-${arch}`]); // One m68k case hangs.
  const isQemus = ({ name }) => !DEPENDS_ON_HOST.test(name);
  expect(namesWith("fail", cases.filter(isQemus))).toEqual(listed.cases.filter(isQemus).map(({ name }) => name));
});

test("the exported script comes to the same verdicts as the command", () => {
  const selection = [
    "--arch",
    "i386",
    ...["ex*", "limit-*", "segment-*", "switch-*"].flatMap((name) => ["--case", name]),
  ];
  check([...selection, "--export", folder]);
  const verdicts = ({ stdout }) => stdout.match(/^(not )?ok .*/gm);
  const exported = verdicts(execute(join(folder, "i386/run"), ["qemu-i386"]));
  expect(exported).toEqual(verdicts(check([...selection, "--tap", "--", "qemu-i386"])));
  expect(exported.join()).toMatch(/not ok \d+ - limit-read,.*,ok \d+ - segment-read,/);
});

test("a file that the first release saved still passes the same qemu", () => {
  const list = ["--expected-failures", "test/conformance/released/qemu-i386.6d271cc.txt"];
  const selection = ["far-call-*", "limit-*", "segment-*"].flatMap((name) => ["--case", name]);
  const { status, cases } = checkJson(["--arch", "i386", ...list, ...selection, "--", "qemu-i386"]);
  expect(status).toBe(0);
  expect(
    namesWith(
      "fail",
      cases.filter((one) => one.new),
    ),
  ).toContain("limit-code-end");
});
