import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { hostFiles } from "../../../src/files/node/host-files.js";
import { OpenFiles } from "../../../src/files/node/open-files.js";
import { scratchFolder } from "../../support/scratch.js";

function withFinder(use) {
  const folder = scratchFolder({
    "outside.so": "outside",
    "root/opt/real/inside.so": "inside",
    "root/opt/absolute.so": { link: "/opt/real/inside.so" },
    "root/opt/folder": { link: "/opt/real" },
    "root/opt/up.so": { link: "../../outside.so" },
    "root/opt/above": { link: "../.." },
    "root/opt/loop.so": { link: "loop.so" },
  });
  const sysroot = join(folder, "root");
  execFileSync("mkfifo", [join(sysroot, "opt/pipe.so")]);
  return OpenFiles.during((files) => use(hostFiles(files, { sysroot }, { architecture: "m68k" })));
}

describe.each([
  ["a module of a process", (finder, path) => [...finder.moduleFiles({ isProgram: false, paths: [path] })][0]],
  ["a dynamic linker's search", (finder, path) => finder.systems[0].own(path)],
])("in a sysroot, %s", (_, find) => {
  const textAt = (path) =>
    withFinder((finder) => {
      const file = find(finder, path);
      return file && new TextDecoder().decode(file.source.read(0, 100));
    });

  test.each(["/opt/absolute.so", "/opt/folder/inside.so", "/opt/folder/../real/inside.so"])("finds %s", (path) => {
    expect(textAt(path)).toBe("inside");
  });

  test.each(["/opt/loop.so", "/opt/loop.so/x.so", "/opt/pipe.so", "/opt/real", `/${"x".repeat(5000)}`])(
    "finds nothing at bad path %#",
    (path) => expect(textAt(path)).toBeUndefined(),
  );
});

test("a system's own paths cannot lead out of it", () => {
  const paths = ["/../outside.so", "/opt/up.so", "/opt/above/outside.so"];
  expect(withFinder(({ systems }) => paths.filter((path) => systems[0].own(path)))).toEqual([]);
});

test("a file is opened once, by whichever path and search it is reached", () => {
  withFinder((finder) => {
    const [module] = finder.moduleFiles({ isProgram: false, paths: ["/opt/absolute.so"] });
    expect(finder.systems[0].own("/opt/folder/inside.so").source).toBe(module.source);
  });
});
