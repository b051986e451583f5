// What the random sets do not reach: other kinds of program, missing and damaged files, and the portable entry point.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { formatLayout, InspectError, layoutOf } from "../../src/inspect-api/index.js";
import { layoutOfFile } from "../../src/inspect-api/node/index.js";
import { mutationsOf, survives } from "../elf/mutations.js";
import { scratchFolder } from "../support/scratch.js";
import { whileStopped } from "./support/compare.js";
import { buildLibrary, buildOpener, claimsOf, commandFor, install, runOpener } from "./support/platforms.js";

const NATIVE = { arch: "x86_64" };
const library = (name, spec, arch = "x86_64") => buildLibrary(arch, name, spec);
const owner = (arch) => library("libowner.so", { own: ["owned", "global-dynamic"] }, arch);
const user = (needs, arch) => library("libuser.so", { reaches: [["owned", "initial-exec"]], needs }, arch);

function installed(files, platform = NATIVE) {
  const folder = scratchFolder();
  install(folder, { opener: buildOpener(platform), ...files });
  return join(folder, "opener");
}

/** The opener with the files of its glibc, as bytes. */
const nativeFiles = () => ({
  opener: readFileSync(buildOpener(NATIVE)),
  "ld-linux-x86-64.so.2": readFileSync("/lib64/ld-linux-x86-64.so.2"),
  "libc.so.6": readFileSync("/lib/x86_64-linux-gnu/libc.so.6"),
});

test.each(["x86_64", "mips"])("a static %s program has its own block alone", (arch) => {
  const program = installed({ opener: buildOpener({ arch }, [], ["-static", "-Wl,--no-warnings"]) }, { arch });
  const layout = layoutOfFile(program);
  expect(claimsOf(layout)).toEqual(runOpener({ arch }, program, []));
  expect(layout).toMatchObject({ libc: null, modules: [{ models: expect.arrayContaining(["local-exec"]) }] });
  expect(() => layoutOfFile(program, { dlopen: ["libm.so.6"] })).toThrow(
    "cannot judge dlopen in a statically linked program",
  );
});

test("a block that a thread has used cannot become static, which only a process shows", async () => {
  const program = installed({ "libowner.so": owner(), "libuser.so": user(["libowner.so"]) });
  const past = ["libowner.so", "use:libowner.so:owned"];
  expect(layoutOfFile(program, { dlopen: ["libowner.so", "libuser.so"] }).warnings).toEqual([
    "libuser.so fits only if no thread has used a variable of libowner.so before it is opened",
  ]);
  const layout = await whileStopped(NATIVE, [program, ...past], (read) => read({ dlopen: ["libuser.so"] }));
  expect(layout).toMatchObject({ tunable: null, dlopen: [{ fits: false, refusal: { cause: "used" } }] });
  const fitsWith = (env) => runOpener(NATIVE, program, [...past, "libuser.so"], env).dlopen[1].fits;
  const [{ variable, value }] = layout.mends;
  expect([fitsWith({}), fitsWith({ [variable]: value })]).toEqual([false, true]);
});

test("the tunable for a process allows for what it has opened and closed", async () => {
  const sized = (name, size, usesDescriptors) => ({
    file: library(name, { own: [name[3], usesDescriptors ? "global-dynamic" : "initial-exec"], usesDescriptors }),
    block: { size, alignment: 8 },
  });
  const files = {
    "liba.so": sized("liba.so", 600),
    "libb.so": sized("libb.so", 400),
    "libc1.so": sized("libc1.so", 800, true),
  };
  const program = installed({ ...files, "libd.so": sized("libd.so", 1200) });
  const past = ["liba.so", "libb.so", "close:liba.so", "libc1.so"];
  const { tunable } = await whileStopped(NATIVE, [program, ...past], (read) => read({ dlopen: ["libd.so"] }));
  const fitsWith = (value) =>
    runOpener(NATIVE, program, [...past, "libd.so"], { GLIBC_TUNABLES: `glibc.rtld.optional_static_tls=${value}` })
      .dlopen[3].fits;
  expect([fitsWith(tunable), fitsWith(tunable - 1)]).toEqual([true, false]);
});

test("a library in another namespace takes room, and is loaded again by dlopen", async () => {
  const program = installed({ "libx.so": library("libx.so", { own: ["x", "initial-exec"], size: 1000 }) });
  const layout = await whileStopped(NATIVE, [program, "apart:libx.so"], (read) => read({ dlopen: ["libx.so"] }));
  expect(claimsOf(layout).dlopen).toEqual(runOpener(NATIVE, program, ["apart:libx.so", "libx.so"]).dlopen);
  expect(layout.dlopen[0].refusal.takenBy).toEqual([{ name: "libx.so#2", size: 1000, cause: "initial-exec" }]);
});

test("a core without its files still shows the blocks and the room", async () => {
  const platform = { arch: "mips" };
  const program = installed({ "libx.so": library("libx.so", { own: ["x", "initial-exec"] }, "mips") }, platform);
  const [whole, bare] = await whileStopped(platform, [...commandFor(platform, program), "libx.so"], (read, core) => [
    read({}),
    layoutOf(readFileSync(core), { exe: readFileSync(program) }),
  ]);
  expect(claimsOf(bare).modules).toEqual(runOpener(platform, program, ["libx.so"]).modules);
  expect(bare.staticTls).toEqual(whole.staticTls);
  expect(bare.warnings).toContainEqual(expect.stringContaining("the models and dependencies of libx.so are unknown"));
});

test("a variable that is not in scope", () => {
  const program = installed({ "libowner.so": owner(), "libuser.so": user([]) });
  expect(() => layoutOfFile(program, { dlopen: ["libuser.so"] })).toThrow(
    "libuser.so uses the thread-local variable owned",
  );
  expect(layoutOfFile(program, { dlopen: ["libowner.so", "libuser.so"] }).warnings).toContain(
    "libuser.so finds owned only if libowner.so is opened with RTLD_GLOBAL",
  );
  expect(layoutOfFile(user([])).warnings).toEqual([expect.stringMatching(/owned by initial-exec.*in static TLS$/)]);
});

test("bytes give what files give, and a library needs no others", () => {
  const files = {
    ...nativeFiles(),
    "libowner.so": readFileSync(owner()),
    "libuser.so": readFileSync(user(["libowner.so"])),
  };
  const program = installed({ "libowner.so": owner(), "libuser.so": user(["libowner.so"]) });
  const layout = layoutOf(files.opener, { name: "opener", files, dlopen: ["libuser.so"] });
  expect(claimsOf(layout)).toEqual(runOpener(NATIVE, program, ["libuser.so"]));
  expect(layoutOf(readFileSync("/usr/lib/x86_64-linux-gnu/libgomp.so.1"))).toMatchObject({
    libc: { name: "glibc", version: null },
    dlopen: [{ fits: true, needs: 136 }],
  });
});

test("a C library that cannot be judged is named", () => {
  const files = nativeFiles();
  const likeUclibc = Buffer.concat([readFileSync(owner()), Buffer.from("cannot allocate memory in static TLS block")]);
  const other = { ...files, "ld-linux-x86-64.so.2": likeUclibc };
  expect(() => layoutOf(files.opener, { files: other })).toThrow(
    "cannot judge ld-linux-x86-64.so.2: it is the dynamic linker of neither",
  );
  expect(() => layoutOf(files.opener, { files, env: { LD_AUDIT: "libaudit.so" } })).toThrow(
    "cannot judge a program with audit",
  );
  expect(() => layoutOfFile(library("libu.so", { needs: ["libc.so.0"] }))).toThrow(
    "libc.so.0 belongs to neither glibc nor musl",
  );
});

test("reads or refuses every mutation of a library", () => {
  const spec = {
    own: ["own", "initial-exec"],
    reaches: [["owned", "global-dynamic"]],
    needs: ["libowner.so"],
    usesDescriptors: true,
  };
  const flags = ["-s", "-Wl,--default-symver,-z,noseparate-code,-z,norelro"];
  const files = { "libowner.so": readFileSync(owner()) };
  const read = (bytes) => formatLayout(layoutOf(bytes, { files }));
  expect(survives(mutationsOf(readFileSync(library("libm.so", { ...spec, flags }))), read, InspectError, 1500)).toEqual(
    ["read", "refused"],
  );
});
