import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { threadarea } from "../support/commands.js";
import { runLikeQemu } from "./like-qemu.js";

function buildGo(goArch) {
  const output = resolve(`.cache/go/goroutines-${goArch}`);
  const env = { ...process.env, GOOS: "linux", GOARCH: goArch, CGO_ENABLED: "0", GOCACHE: resolve(".cache/go/build") };
  execFileSync("go", ["build", "-o", output, "guests/programs/goroutines.go"], { env });
  return output;
}

test.each([
  ["i386", "386"],
  ["mips", "mips"],
])("a Go program runs goroutines on %s", (arch, goArch) => {
  const program = buildGo(goArch);
  const { stdout } = runLikeQemu(arch, [program]);
  expect(stdout).toContain("nil pointer dereference\n1048576 <nil>\n");
  expect(threadarea(["run", "-E", "SPAWN=1", program]).stdout).toBe(`${stdout}child says hello <nil>\n`);
});
