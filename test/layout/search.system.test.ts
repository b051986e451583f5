// Libraries of one name differ in their blocks, so the real offsets show which file a dynamic linker chose.
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { layoutOfFile } from "../../src/inspect-api/node/index.js";
import { execute } from "../support/commands.js";
import { scratchFolder } from "../support/scratch.js";
import { buildLibrary, buildOpener, claimsOf, install, runOpener, truthOf } from "./support/platforms.js";

const library = (name, spec = {}) =>
  buildLibrary("x86_64", name, { own: [name.slice(3, -3), "initial-exec"], ...spec });
const pathFlags = (tag, path) =>
  tag ? [`-Wl,--${tag === "RPATH" ? "disable" : "enable"}-new-dtags,-rpath,${path}`] : [];

/** What the dynamic linker does and what layout says, or for each that it misses the library. */
function outcomes(platform, program, dlopen, env = {}) {
  const attempt = (look) => {
    try {
      return look();
    } catch (error) {
      if (/libleaf.so.* (not found|No such file)/.test(error.message)) return "missing";
      throw error;
    }
  };
  return [
    attempt(() => claimsOf(layoutOfFile(program, { dlopen, env }))),
    attempt(() => runOpener(platform, program, dlopen, env)),
  ];
}

describe.each(["glibc", "musl"])("%s", (libc) => {
  const platform = { arch: "x86_64", libc };

  test.each(["RPATH", "RUNPATH"])("a dependency's dependency, with the program's %s", (programTag) => {
    const seen = new Set();
    for (const libraryTag of ["", "RPATH", "RUNPATH"]) {
      const folder = scratchFolder();
      const leaf = (size) => ({ file: library("libleaf.so"), block: { size } });
      install(folder, {
        "bin/opener": buildOpener(platform, ["libmid.so"], pathFlags(programTag, "/nowhere:$ORIGIN/../program")),
        "program/libmid.so": library("libmid.so", {
          needs: ["libleaf.so"],
          flags: pathFlags(libraryTag, `\${ORIGIN}/own`),
        }),
        "program/libleaf.so": leaf(100),
        "program/own/libleaf.so": leaf(200),
        "environment/libleaf.so": leaf(300),
      });
      // $ORIGIN is where the program is, and not where a link to it is.
      symlinkSync("bin/opener", join(folder, "opener"));
      for (const env of [{}, { LD_LIBRARY_PATH: `/nowhere:${folder}/environment` }]) {
        const [ours, real] = outcomes(platform, join(folder, "opener"), [], env);
        expect(ours, `${libraryTag} ${JSON.stringify(env)}`).toEqual(real);
        seen.add(JSON.stringify(real));
      }
    }
    expect(seen.size).toBeGreaterThan(2);
  });

  test("one file by several names is loaded once", () => {
    const folder = scratchFolder({ "libalias.so": { link: "libleaf.so" } });
    install(folder, {
      opener: buildOpener(platform),
      "libleaf.so": library("libleaf.so", { own: ["leaf", "global-dynamic"] }),
    });
    const [ours, real] = outcomes(platform, join(folder, "opener"), [
      `${folder}/libleaf.so`,
      "libalias.so",
      "libm.so.6",
    ]);
    expect(ours).toEqual(real);
  });
});

describe("glibc", () => {
  const platform = { arch: "x86_64" };

  function compare(files, dlopen, env = () => ({})) {
    const folder = scratchFolder();
    install(folder, { opener: buildOpener(platform), ...files });
    const [ours, real] = outcomes(platform, join(folder, "opener"), dlopen, env(folder));
    expect(ours).toEqual(real);
    return real.modules
      .filter(({ offset }) => offset !== null)
      .map(({ name }) => name)
      .slice(2);
  }

  test("passes over another machine's library, and expands $LIB", () => {
    const files = {
      "first/libx.so": buildLibrary("i386", "libx.so", {}),
      "lib/x86_64-linux-gnu/libx.so": library("libx.so"),
    };
    expect(compare(files, ["libx.so"], (folder) => ({ LD_LIBRARY_PATH: `${folder}/first;${folder}/$LIB` }))).toEqual([
      "libx.so",
    ]);
  });

  test("finds the system's libraries", () => {
    expect(compare({}, ["libstdc++.so.6", "libgomp.so.1", "libjemalloc.so.2"])).toEqual(["libgomp.so.1"]);
  });

  test("binds a variable in the library itself if that is linked with -Bsymbolic", () => {
    const first = library("libfirst.so", { own: ["twin", "global-dynamic"], needs: ["libsecond.so"] });
    const second = (flags) => library("libsecond.so", { own: ["twin", "initial-exec"], flags });
    const staticWith = (flags) => compare({ "libfirst.so": first, "libsecond.so": second(flags) }, ["libfirst.so"]);
    expect([staticWith([]), staticWith(["-Wl,-Bsymbolic"])]).toEqual([["libfirst.so"], ["libsecond.so"]]);
  });

  test("binds a variable by its version", () => {
    const versioned = (name, needs = []) =>
      library(name, { own: ["twin", "global-dynamic"], needs, flags: ["-Wl,--default-symver"] });
    const second = versioned("libsecond.so");
    const files = {
      "libfirst.so": versioned("libfirst.so", ["libuser.so"]),
      "libuser.so": library("libuser.so", { own: undefined, reaches: [["twin", "initial-exec"]], flags: [second] }),
      "libsecond.so": second,
    };
    expect(compare(files, ["libfirst.so"])).toEqual(["libsecond.so"]);
  });

  test("binds a unique variable to the first library that had it, though that is out of scope", () => {
    const unique = (name, model) => library(name, { own: ["twin", model], flags: ["-DUNIQUE=twin"] });
    const files = {
      "libfirst.so": unique("libfirst.so", "global-dynamic"),
      "libsecond.so": unique("libsecond.so", "initial-exec"),
    };
    expect(compare(files, ["libfirst.so", "libsecond.so"])).toEqual(["libfirst.so"]);
  });

  test.each(["new", "compat"])("reads a sysroot's ld.so.cache in the %s format, and its ld.so.preload", (format) => {
    const root = scratchFolder({
      "etc/ld.so.conf": "/opt\n",
      "etc/ld.so.preload": "# early\nlibearly.so\n",
      "lib64/ld-linux-x86-64.so.2": { link: "/opt/linker" },
    });
    install(root, {
      opener: buildOpener(platform, [], []),
      "opt/linker": "/lib64/ld-linux-x86-64.so.2",
      "opt/libc.so.6": "/lib/x86_64-linux-gnu/libc.so.6",
      "opt/libearly.so": library("libearly.so"),
      "opt/libx.so": library("libx.so"),
    });
    const { status, stderr } = execute("unshare", ["-r", "/sbin/ldconfig", "-X", "-r", root, "-c", format]);
    expect(status, stderr).toBe(0);
    expect(readFileSync(join(root, "etc/ld.so.cache"), "latin1")).toMatch(format === "new" ? /^glibc/ : /^ld\.so/);
    const layout = layoutOfFile(join(root, "opener"), { sysroot: root, dlopen: ["libx.so"] });
    expect(claimsOf(layout)).toEqual(
      truthOf(platform, execute("unshare", ["-r", "--root", root, "/opener", "libx.so"]).stdout),
    );
    expect(layout.modules.slice(1).map(({ path }) => path)).toEqual([
      "/opt/libearly.so",
      "/opt/libc.so.6",
      "/opt/libx.so",
    ]);
    expect(() => layoutOfFile(join(root, "opener"), { sysroot: root, dlopen: ["libgomp.so.1"] })).toThrow(
      "libgomp.so.1 was not found",
    );
  });
});
