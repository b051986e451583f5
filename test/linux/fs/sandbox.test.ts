import { chmodSync, existsSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseGrant } from "../../../src/linux/node/file-host.js";
import { examplePath } from "../../support/examples.js";
import { IS_X86_64_HOST } from "../../support/like-native.js";
import { scratchFolder } from "../../support/scratch.js";
import { guestWith } from "./guest.js";

const OUTSIDE = { "outside/secret": "secret", "outside/sub/secret": "secret", "granted/sub/file": "inside" };

describe("by default a guest", () => {
  test("sees its program and nothing beside it", () => {
    const top = scratchFolder({ program: "code", neighbour: "secret" });
    const guest = guestWith({ program: `${top}/program` });
    expect(guest.list(top)).toEqual(["program"]);
    expect(guest.read(guest.host.programPath)).toBe("code");
    expect(guest.write(guest.host.programPath)).toBe("EROFS");
    expect(guest.read("/etc/hosts")).toBe("ENOENT");
    expect(guest.list(".")).toEqual([]);
  });

  test("has a /tmp of its own", () => {
    const name = `/tmp/threadarea-private-${process.pid}`;
    const guest = guestWith({});
    expect(guest.write(name)).toBe("ok");
    expect(existsSync(name)).toBe(false);
    expect(guestWith({}).read(name)).toBe("ENOENT");
  });

  test("runs out of space, not the host's memory, and gets it back", () => {
    const guest = guestWith({ maxFileBytes: 22_000 });
    expect(guest.write("/tmp/big", "x".repeat(30_000))).toBe(16_384);
    expect(guest.write("/dev/shm/more")).toBe("ENOSPC");
    guest.unlink("/tmp/big");
    expect(guest.write("/dev/shm/more")).toBe("ok");
    expect(Array.from({ length: 20 }, (_, index) => guest.mkdir(`/tmp/${index}`)).at(-1)).toBe("ENOSPC");
  });
});

describe.runIf(IS_X86_64_HOST)("the host's system", () => {
  test.each(["/bin/ls", "ls"])("is all that the x86-64 program %s sees, and is read-only", (program) => {
    const guest = guestWith({ program, cwd: "/tmp" });
    const system = readdirSync("/").filter((name) => /^(usr|bin|lib)/.test(name));
    const own = ["dev", "etc", "proc", "sys", "tmp"];
    expect(guest.list("/")).toEqual([...system, ...own].sort());
    expect(guest.list("/etc")).toEqual(["group", "ld.so.cache", "passwd"]);
    expect(guest.read("/bin/sh")).toBe(readFileSync("/bin/sh").toString("utf8", 0, 100));
    expect([guest.mkdir("/usr/new"), guest.write("/etc/ld.so.cache")]).toEqual(["EROFS", "EROFS"]);
    expect(guest.read("/usr/../etc/hosts")).toBe("ENOENT");
  });

  test("serves scripts, but not other machines' programs or a guest with a sysroot", () => {
    const top = scratchFolder({ script: "#!/bin/sh\n", "root/file": "" });
    const seesShell = (options) => guestWith(options).read("/bin/sh") !== "ENOENT";
    expect(seesShell({ program: `${top}/script` })).toBe(true);
    expect(seesShell({ program: examplePath("i386") })).toBe(false);
    expect(seesShell({ program: examplePath("x86_64"), sysroot: `${top}/root` })).toBe(false);
  });

  test("gives way to what a granted root has", () => {
    const directories = [{ host: scratchFolder({ "usr/own": "" }), guest: "/" }];
    expect(guestWith({ program: examplePath("x86_64"), directories }).list("/usr")).toEqual(["own"]);
  });
});

describe("a sysroot", () => {
  const SYSROOT = { "usr/bin/real": "code", "usr/bin/tool": { link: "/usr/bin/real" }, bin: { link: "usr/bin" } };

  test("is read-only, and absolute links stay in it", () => {
    const guest = guestWith({ sysroot: scratchFolder(SYSROOT) });
    expect(guest.read("/../bin/tool")).toBe("code");
    expect([guest.write("/bin/tool"), guest.mkdir("/new"), guest.unlink("/bin/tool")]).toEqual(Array(3).fill("EROFS"));
  });

  test("holds the program, whichever way that is named", () => {
    const sysroot = scratchFolder(SYSROOT);
    for (const program of ["tool", "/usr/bin/tool", `${sysroot}/usr/bin/tool`]) {
      expect(guestWith({ sysroot, program }).host.programPath).toBe("/usr/bin/tool");
    }
  });
});

describe("a grant", () => {
  test("appears where the host has it, or where it is put", () => {
    const top = scratchFolder(OUTSIDE);
    const guest = guestWith({
      directories: [{ host: `${top}/granted` }, parseGrant(`${top}/outside/sub::/data`, true)],
    });
    expect(guest.write(`${top}/granted/new`)).toBe("ok");
    expect(readFileSync(`${top}/granted/new`, "utf8")).toBe("written");
    expect([guest.read("/data/secret"), guest.write("/data/secret")]).toEqual(["secret", "EROFS"]);
    expect(guest.list(top)).toEqual(["granted"]);
  });

  test("of the working directory takes the guest there", () => {
    const guest = guestWith({ directories: [parseGrant(".::/project", true)] });
    expect(guest.files.cwdPath).toBe("/project");
    expect(guest.list(".")).toContain("package.json");
  });

  test("is not left by .. or by the links in it", () => {
    const top = scratchFolder({ ...OUTSIDE, "granted/up": { link: "../outside" } });
    symlinkSync(`${top}/outside/secret`, `${top}/granted/absolute`);
    const guest = guestWith({ directories: [{ host: `${top}/granted` }], cwd: `${top}/granted` });
    for (const path of ["../outside/secret", "sub/../../outside/secret", "up/secret", "absolute"]) {
      expect([guest.read(path), guest.write(path)]).toEqual(["ENOENT", "ENOENT"]);
    }
  });

  test.each(["the guest", "someone else"])("is not left when %s swaps a folder in use for a link", (who) => {
    const top = scratchFolder(OUTSIDE);
    const guest = guestWith({ directories: ["/one", "/two"].map((path) => ({ host: `${top}/granted`, guest: path })) });
    guest.chdir("/one/sub");
    if (who === "the guest") {
      expect([guest.rename("/two/sub", "/two/old"), guest.symlink("../outside", "/two/sub")]).toEqual(["ok", "ok"]);
    } else {
      renameSync(`${top}/granted/sub`, `${top}/granted/old`);
      symlinkSync("../outside", `${top}/granted/sub`);
    }
    guest.write("new");
    expect([guest.read("secret"), guest.read("../sub/secret")]).toEqual(["ENOENT", "ENOENT"]);
    expect(readdirSync(`${top}/outside`)).toEqual(["secret", "sub"]);
  });

  test("that is read-only stays so inside a writable one", () => {
    const top = scratchFolder({ "a/locked/file": "kept" });
    const guest = guestWith({ directories: [{ host: `${top}/a/locked`, readOnly: true }, { host: top }], cwd: top });
    expect(guest.write("a/locked/file")).toBe("EROFS");
    expect(guest.link("a/locked/file", "alias")).toBe("EXDEV");
    expect([guest.rename("a/locked", "a/open"), guest.rename("a", "b")]).toEqual(["EBUSY", "EBUSY"]);
  });

  test("that is read-only is so by every name", () => {
    const top = scratchFolder({ "locked/file": "kept" });
    const guest = guestWith({ directories: [parseGrant(`${top}::/work`, false), parseGrant(`${top}/locked`, true)] });
    expect([guest.write("/work/locked/file"), guest.write("/work/other")]).toEqual(["EROFS", "ok"]);
  });

  test("gains no set-id files", () => {
    const top = scratchFolder({ old: "" });
    chmodSync(`${top}/old`, 0o6755);
    const guest = guestWith({ directories: [{ host: top }], cwd: top });
    expect([guest.write("old"), guest.write("new"), guest.write("changed"), guest.chmod("changed")]).toEqual(
      Array(4).fill("ok"),
    );
    expect(readdirSync(top).map((name) => statSync(`${top}/${name}`).mode & 0o7000)).toEqual([0, 0, 0]);
  });

  test.runIf(process.platform === "linux")("opens none of the host's devices, nor its /proc", () => {
    const guest = guestWith({ directories: [parseGrant("/::/host", true)] });
    expect([guest.read("/host/dev/zero"), guest.read("/host/proc/version")]).toEqual(["EACCES", "EACCES"]);
  });

  test("holds whatever the guest does to names", () => {
    const path = fc
      .tuple(
        fc.constantFrom("/one", "/two", "."),
        fc.constantFrom("sub", "sub", "x", "..", "sub/x", "sub/secret", "x/secret", "secret"),
      )
      .map((parts) => parts.join("/"));
    const step = fc.oneof(
      fc.tuple(fc.constantFrom("read", "write", "chdir", "chmod", "mkdir", "unlink", "rmdir"), path),
      fc.tuple(fc.constantFrom("rename", "link"), path, path),
      fc.tuple(fc.constant("symlink"), fc.constantFrom("../outside", "../../outside", "../outside/secret"), path),
    );
    const describeOutside = (top) =>
      readdirSync(`${top}/outside`, { recursive: true }).map((name) => {
        const { mode, size, nlink } = statSync(`${top}/outside/${name}`);
        return { name, mode, size, nlink };
      });
    const property = fc.property(fc.array(step, { minLength: 60, maxLength: 60 }), (steps) => {
      const top = scratchFolder(OUTSIDE);
      const before = describeOutside(top);
      const directories = ["/one", "/two"].map((guest) => ({ host: `${top}/granted`, guest }));
      const guest = guestWith({ directories, cwd: "/one/sub" });
      for (const [action, ...args] of steps) expect(guest[action](...args)).not.toBe("secret");
      expect(describeOutside(top)).toEqual(before);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test.each([
    ["missing", /^--dir .*missing: no such folder/],
    ["file", /^--dir .*file: not a folder/],
  ])("of %s is refused", (name, message) => {
    expect(() => guestWith({ directories: [{ host: `${scratchFolder({ file: "" })}/${name}` }] })).toThrow(message);
  });
});

describe("supplied files", () => {
  test("can be changed and read back, and never reach the host", () => {
    const top = scratchFolder({ covered: "host" });
    const original = Uint8Array.of(65);
    const files = { "/data/in": original, "/data/link": { link: "in" }, "/granted/covered": "supplied" };
    const guest = guestWith({ files, directories: [{ host: top, guest: "/granted" }] });
    expect([guest.read("/data/link"), guest.read("/granted/covered")]).toEqual(["A", "supplied"]);
    for (const path of ["/data/in", "/data/out", "/granted/covered"]) guest.write(path, "B");
    expect(guest.system.readFile("/data/out")).toEqual(Uint8Array.of(66));
    expect([original[0], readFileSync(`${top}/covered`, "utf8")]).toEqual([65, "host"]);
  });
});

describe("the hint", () => {
  test("names the flag for a path that the host has, and no other", () => {
    const top = scratchFolder({ "my data/file": "" });
    const guest = guestWith({});
    guest.read(`${top}/absent`);
    expect(guest.mkdir(process.cwd())).toBe("EEXIST");
    expect(guest.system.hint([])).toBeUndefined();
    guest.read(`${top}/my data/file`);
    expect(guest.system.hint([])).toBe(
      `the program was denied '${top}/my data/file'; grant it with --ro-dir '${top}/my data'`,
    );
    guest.write(`${top}/new`);
    expect(guest.system.hint([])).toBe(`the program was denied writing ${top}/new; grant it with --dir ${top}`);
  });

  test.each([
    ["__pycache__", "", false],
    ["__pycache__", "ImportError: no module named 'x'", false],
    ["__pycache__", "OSError: [Errno 30] Read-only file system: '/elsewhere'", false],
    [".pytest_cache", "CacheWarning: could not create /data/.pytest_cache: Read-only file system", false],
    [".cache", "failed to start: mkdir /data/.cache: read-only file system", true],
    ["log", "syntax error in line 3", false],
    ["log", "libx.so.1: cannot open shared object file: No such file or directory", false],
    ["log", "", true],
    ["log", "log: Das Dateisystem ist nur lesbar", true],
    ["log", "fopen: Read-only file system", true],
    ["log", "Error: unable to open database file", true],
  ])("for a denied write of %s, and then the complaint %j, is given: %s", (name, complaint, isGiven) => {
    const guest = guestWith({ directories: [{ host: scratchFolder(), guest: "/data", readOnly: true }] });
    guest.mkdir(`/data/${name}`);
    guest.system.denials.noteWrite(2, Buffer.from(complaint));
    expect(guest.system.hint([])).toEqual(isGiven ? expect.stringContaining("in place of --ro-dir") : undefined);
  });

  test("says when a grant is read-only", () => {
    const top = scratchFolder();
    const guest = guestWith({ directories: [{ host: top, guest: "/data", readOnly: true }] });
    guest.mkdir("/data/new");
    expect(guest.system.hint([])).toContain(`--dir ${top}::/data in place of --ro-dir`);
  });
});
