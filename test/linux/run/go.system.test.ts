import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";

function buildGo(goArch) {
  const output = resolve(`.cache/go/goroutines-${goArch}`);
  const env = { ...process.env, GOOS: "linux", GOARCH: goArch, CGO_ENABLED: "0", GOCACHE: resolve(".cache/go/build") };
  execFileSync("go", ["build", "-o", output, "test/linux/run/programs/goroutines.go"], { env });
  return output;
}

// The output is real Linux's. Under qemu-i386, whose threads share their thread areas, the program often crashes.
test.each(["amd64", "386", "mips"])("a Go program runs goroutines on %s", (goArch) => {
  const { status, stdout, stderr } = threadarea(["run", buildGo(goArch)]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toBe(readFileSync("test/linux/run/programs/goroutines.txt", "utf8"));
});
