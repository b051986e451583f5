import { readFileSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { buildLibrary, buildOpener, install } from "../layout/support/platforms.js";
import { threadarea } from "../support/commands.js";
import { scratchFolder } from "../support/scratch.js";

const library = (name, spec) => buildLibrary("x86_64", name, spec);
let cwd;

beforeEach(() => {
  cwd = scratchFolder({ "notes.txt": "not a program" });
  const block = (size) => ({ size, alignment: 16 });
  install(cwd, {
    opener: buildOpener({ arch: "x86_64" }),
    "libhog.so": { file: library("libhog.so", { own: ["hog", "initial-exec"] }), block: block(1200) },
    "libdesc.so": {
      file: library("libdesc.so", { own: ["desc", "global-dynamic"], usesDescriptors: true }),
      block: block(400),
    },
    "libowner.so": { file: library("libowner.so", { own: ["owned", "global-dynamic"] }), block: block(320) },
    "libuser.so": library("libuser.so", { reaches: [["owned", "initial-exec"]], needs: ["libowner.so"] }),
    "libneedy.so": library("libneedy.so", { needs: ["libabsent\x1b.so"] }),
  });
});

const layout = (args, env = {}) => threadarea(["layout", ...args], { cwd, env: { ...process.env, ...env } });
const THREE = ["libhog.so", "libdesc.so", "libuser.so"].flatMap((name) => ["--dlopen", name]);

test("says who took the room, and how to fix it", () => {
  const { status, stdout, stderr } = layout(["opener", ...THREE]);
  expect([status, stderr]).toEqual([1, ""]);
  expect(stdout.replaceAll(cwd, "DIR")).toMatchInlineSnapshot(`
    "opener (x86_64, glibc 2.36)

      Module       No.  Bytes  Align  Offset  Models          Static room
    a opener         1      8      8      -8  local-exec      loaded at start
    b libc.so.6      2    144      8    -152  initial-exec    loaded at start
    c libhog.so      3   1200     16   -1360  initial-exec    initial-exec in its own code
    d libdesc.so     4    400     16   -1760  tlsdesc         TLSDESC took optional room
    e libowner.so    -    320     16       -  global-dynamic  initial-exec in libuser.so; its dlopen fails

    Loaded at start: 152 bytes
    [aaaaabbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb]
    Room for dlopen: 1704 bytes; 96 are free, of which TLSDESC may take 96
    [-cccccccccccccccccccccccccccccccccccccccccccccccccddddddddddddddddd.....]

    dlopen libhog.so fits, and needs 1200 bytes of static TLS
    dlopen libdesc.so fits, and needs no static TLS; TLSDESC takes 400 bytes that it could do without
    dlopen libuser.so does not fit: libowner.so needs 320 bytes of static TLS for initial-exec code in libuser.so, but only 96 are free
      The room then: taken by libhog.so (1200), libdesc.so (400, by TLSDESC), padding and closed libraries (8)
      [cccccccccccccccccccccccccccccccccccccccccccddddddddddddddd-!!!!]!!!!!!!!!

    Any one of these makes all fit:
      start the program with GLIBC_TUNABLES=glibc.rtld.optional_static_tls=361, which leaves less to TLSDESC
      start the program with LD_PRELOAD=DIR/libowner.so
      rebuild libuser.so with -ftls-model=global-dynamic, and without any tls_model("initial-exec") attribute
      rebuild libhog.so with -ftls-model=global-dynamic, and without any tls_model("initial-exec") attribute
    "
  `);
});

test("takes the program's environment from its own, and from -E", () => {
  const tunables = (value) => `glibc.malloc.check=0:glibc.rtld.optional_static_tls=${value}`;
  const { tunable, mends } = JSON.parse(
    layout(["opener", ...THREE, "--json"], { GLIBC_TUNABLES: tunables("0x200") }).stdout,
  );
  expect(mends[0]).toMatchObject({ kind: "tunable", variable: "GLIBC_TUNABLES", value: tunables(tunable) });
  const { status, stdout } = layout(["opener", ...THREE, "--json", "-E", `GLIBC_TUNABLES=${mends[0].value}`]);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    tunable: null,
    mends: [],
    dlopen: [{ fits: true }, { fits: true }, { fits: true }],
  });
});

test("a library alone says what it asks for, and can be held to a limit", () => {
  const { status, stdout } = layout(["libuser.so", "--json", "--max-static", "320"], { LD_LIBRARY_PATH: cwd });
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    source: "library",
    dlopen: [{ name: "libuser.so", needs: 320, needsFor: ["libowner.so"] }],
  });
  expect(layout(["libhog.so", "--max-static", "0"])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("It asks for 1200 bytes of static TLS"),
    stderr: "threadarea layout: 1200 bytes of static TLS are needed, and --max-static allows 0\n",
  });
});

test.each([
  [["opener", "--dlopen", "libneedy.so"], "libabsent\\x1b.so, which libneedy.so needs, was not found"],
  [["opener", "--dlopen", "./notes.txt"], "notes.txt: not an ELF file"],
  [["opener", "-L", "absent"], "absent: no such folder"],
  [["--pid", "12x"], '--pid takes a process id, not "12x"'],
  [["opener", "-E", "LD_PRELOAD"], '--env takes NAME=VALUE, not "LD_PRELOAD"'],
  [[], "name a program, a library or a core"],
])("%j cannot be told, and one line says why", (args, message) => {
  const { status, stdout, stderr } = layout(args);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/^threadarea layout: .*\n$/);
  expect(stderr).toContain(message);
});

test("the page's example is what the command says of it", () => {
  const { stdout } = layout(["/usr/bin/python3", "--dlopen", "libgomp.so.1", "--dlopen", "libjemalloc.so.2", "--json"]);
  expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync("web/layout/example.json", "utf8")));
});
