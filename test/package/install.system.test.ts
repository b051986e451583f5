import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { execute } from "../support/commands.js";
import { compile } from "../support/compile.js";
import { deadLinks } from "./links.js";

const work = mkdtempSync(join(tmpdir(), "threadarea-package-"));
const checkout = join(work, "checkout");
const consumer = resolve("test/package/consumer");
const tool = (name) => resolve("node_modules/.bin", name);
const { version } = JSON.parse(readFileSync("package.json", "utf8"));

const STRICTEST = {
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
  skipLibCheck: false,
  skipDefaultLibCheck: true,
  types: [],
  target: "es2022",
  noEmit: true,
};

// Not blocking, since an install can outlast the patience of Vitest's worker.
async function npm(cwd, ...args) {
  const child = spawn("npm", [...args, "--no-audit", "--no-fund", "--prefer-offline"], {
    cwd,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const [errors, [status]] = await Promise.all([child.stderr.toArray(), once(child, "close")]);
  expect(status, errors.join("")).toBe(0);
}

beforeAll(() => {
  // A repository of the working tree, so that changes not yet committed are tested too.
  const listed = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]).toString();
  for (const file of listed.split("\0").filter(Boolean)) cpSync(file, join(checkout, file));
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], { cwd: checkout });
  git("init", "-q");
  git("add", "-A");
  git("commit", "-qm", "Snapshot");
});
afterAll(() => rmSync(work, { recursive: true }));

async function pack() {
  symlinkSync(resolve("node_modules"), join(checkout, "node_modules"));
  await npm(checkout, "pack", "--pack-destination", work);
  return join(work, `threadarea-${version}.tgz`);
}

// The tarball holds bytecode that the Node of this test saved, which Node 24 has to do without.
describe.each([
  ["a tarball, on Node 24", pack, [resolve("scripts/with-node-24")], "v24."],
  ["a git URL", async () => `git+file://${checkout}`, [], process.version],
])("installed from %s", (_, source, wrapper, nodeVersion) => {
  const project = mkdtempSync(join(work, "project-"));
  const installed = join(project, "node_modules/threadarea");
  const bin = join(project, "node_modules/.bin/threadarea");
  const inProject = (...words) => execute("env", [...wrapper, ...words], { cwd: project });
  const command = (...args) => inProject(bin, ...args);

  beforeAll(async () => {
    writeFileSync(join(project, "package.json"), '{ "type": "module" }');
    await npm(project, "install", await source());
  });

  test("every command has help with examples, and there is a version", () => {
    expect(inProject("node", "--version").stdout).toContain(nodeVersion);
    expect(command("--version").stdout).toBe(`${version}\n`);
    expect(command("--help").stdout).toContain("Examples:");
    for (const name of ["run", "inspect", "layout", "check", "explain", "web"]) {
      expect(command(name, "--help").stdout).toContain(`Examples:\n  threadarea ${name}`);
    }
  });

  test("run writes a core that inspect reads", () => {
    const program = compile("i386", "guests/examples/crash.c");
    expect(command("run", "--core", "core", program).status).toBe(139);
    const { threads } = JSON.parse(command("inspect", "core", "--exe", program, "--json").stdout);
    expect(threads.map(({ variables }) => variables.request.value)).toEqual([42, 0]);
  });

  test("check grades the runner", () => {
    const { passed, failed } = JSON.parse(command("check", "--arch", "m68k", "--json").stdout);
    expect(failed).toBe(0);
    expect(passed).toBeGreaterThan(5);
  });

  test("web serves the page", async () => {
    const server = spawn("env", [...wrapper, bin, "web", "--port", "0"]);
    try {
      const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(String(await once(server.stdout, "data")));
      expect(await (await fetch(url)).text()).toContain("page.js");
      expect((await fetch(`${url}worker.js`)).status).toBe(200);
    } finally {
      server.kill();
    }
  });

  test("a program written against the releases runs", () => {
    const stdin = { contents: readFileSync(join(consumer, "main.mjs")), resolveDir: consumer };
    buildSync({ stdin, bundle: true, packages: "external", format: "esm", outfile: join(project, "consumer.mjs") });
    const result = inProject(
      "node",
      "consumer.mjs",
      join(installed, "examples/programs/threads.i386"),
      mkdtempSync(join(work, "files-")),
    );
    expect(result).toMatchObject({ status: 0, stdout: "done\n", stderr: "" });
  });

  test("every example runs where it is installed", () => {
    const example = (name, ...args) => inProject("node", join(installed, "examples", name), ...args);
    const program = compile("i386", join(installed, "guests/examples/crash.c"));
    command("run", "--core", "example.core", program);
    const results = {
      "embed-emulator.mjs": example("embed-emulator.mjs"),
      "inspect-core.mjs": example("inspect-core.mjs", "example.core", program),
      "inspect-guest.mjs": example("inspect-guest.mjs"),
      "run-program.mjs": example("run-program.mjs"),
    };
    const printing = (text) => ({ status: 0, stdout: expect.stringContaining(text), stderr: "" });
    expect(results).toMatchObject({
      "embed-emulator.mjs": printing("exception 13"),
      "inspect-core.mjs": printing("errno is"),
      "inspect-guest.mjs": printing("counter = "),
      "run-program.mjs": printing("status 0"),
    });
    expect(readdirSync(join(installed, "examples")).sort()).toEqual([...Object.keys(results), "programs"].sort());
    expect(command("run", join(installed, "examples/programs/threads.mips")).status).toBe(0);
    expect(execute(join(installed, "tools/make-sysroot"), []).stderr).toContain("make-sysroot [--suite SUITE]");
  });

  test("every link in the manual leads somewhere", () => {
    expect(readdirSync(join(installed, "docs"))).toEqual(readdirSync("docs"));
    expect(deadLinks(installed)).toEqual([]);
  });

  test("the only declarations are those of the entry points", () => {
    const named = readFileSync("package.json", "utf8").match(/(?<="\.\/)dist\/.*\.d\.ts/g);
    const shipped = readdirSync(installed, { recursive: true }).filter((path) => /^dist\/.*\.d\.ts$/.test(path));
    expect(shipped.sort()).toEqual(named.sort());
  });

  // Both ways of installing give the same declarations.
  if (source === pack) {
    test.each([
      ["Node", "nodenext", "nodenext", ["node.ts"]],
      ["browsers", "esnext", "bundler", []],
    ])("a program written against the releases compiles for %s", (_, module, moduleResolution, more) => {
      cpSync(consumer, join(project, "consumer"), { recursive: true });
      const compilerOptions = { ...STRICTEST, module, moduleResolution };
      const files = ["library.ts", "run.ts", "inspect.ts", "together.ts", ...more];
      writeFileSync(join(project, "consumer/tsconfig.json"), JSON.stringify({ compilerOptions, files }));
      expect(execute(tool("tsc"), ["-p", "consumer"], { cwd: project })).toMatchObject({ status: 0, stdout: "" });
    });
  }

  test("the library alone pulls in nothing else, and all three bundle for browsers", () => {
    const inputsOf = (entry) => {
      const stdin = { contents: `export * from "${entry}"`, resolveDir: project };
      const { metafile } = buildSync({ stdin, bundle: true, write: false, metafile: true, format: "esm" });
      return Object.keys(metafile.inputs).filter((path) => path !== "<stdin>");
    };
    expect(inputsOf("threadarea").filter((path) => !path.includes("/dist/area/"))).toEqual([]);
    expect(inputsOf("threadarea/run").filter((path) => path.includes("/dist/cpu/"))).not.toEqual([]);
    expect(inputsOf("threadarea/inspect").filter((path) => path.includes("/dist/cpu/"))).toEqual([]);
  });

  test("publint finds nothing", () => {
    const { status, stdout } = execute(tool("publint"), ["run", installed, "--strict", "--pack", "false"]);
    expect(status, stdout).toBe(0);
  });
});
