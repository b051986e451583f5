import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { execute, threadarea } from "../../support/commands.js";
import { compile } from "../../support/compile.js";
import { scratchFolder } from "../../support/scratch.js";

const crowded = (arch) => compile(arch, "guests/bench/crowded.c");

test.each(["i386", "x86_64"])("on %s, a core can have more program headers than its ELF header counts", (arch) => {
  const core = join(scratchFolder(), "core");
  const options = ["--max-threads", "20000", "--core", core];
  expect(threadarea(["run", ...options, crowded(arch), "mappings-core", "66000", "0"]).status).toBe(134);
  const { stdout, stderr } = execute("readelf", ["--file-header", core]);
  expect([stdout, stderr]).toEqual([expect.stringMatching(/program headers: +65535 \(660\d\d\)/), ""]);
});

test("with the usual limit on threads, a process has as many mappings as on Linux", () => {
  const { status, stderr } = threadarea(["run", crowded("i386"), "mmap", "66000", "0"]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("Cannot allocate memory")]);
});

test("a core that goes into a pipe has zeros where the file has holes", () => {
  const [file, piped] = ["file", "piped"].map((name) => join(scratchFolder(), name));
  const args = [crowded("i386"), "threads-core", "20", "0"];
  threadarea(["run", "--seed", "1", "--core", file, ...args]);
  const command = [process.execPath, process.env.THREADAREA_BIN, "run", "--seed", "1", "--core", "/dev/fd/3", ...args];
  execute("sh", ["-c", '"$@" 3>&1 >/dev/null | cat > "$0"', piped, ...command]);
  expect(readFileSync(piped).equals(readFileSync(file))).toBe(true);
});
