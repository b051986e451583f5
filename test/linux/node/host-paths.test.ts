import fs from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { execute, QUICK_ENV } from "../../support/commands.js";
import { IS_X86_64_HOST } from "../../support/like-native.js";
import { runModule } from "../../support/run-module.js";
import { scratchFolder } from "../../support/scratch.js";

const CACHE = "threadarea-translations";
const CRASH = "kill -SEGV $$";
/** Runs long enough to leave something in the cache. */
const WORK = "i=0; while [ $i -lt 1000 ]; do i=$((i+1)); done";

/** Gives what the shell printed. */
const runInLibrary = (script, options) =>
  runModule(`
    import { run } from "threadarea/run";
    const { stdout } = await run("/bin/sh", ${JSON.stringify({ args: ["-c", script], ...options })});
    process.stdout.write(stdout);`);

/** Commands run in `granted`. Beside it is `outside`, whose one file must stay as it is. */
function setUp(files = {}) {
  const top = scratchFolder({ "outside/core": "precious", "granted/out/keep": "", ...files });
  const shell = (line, script = "", variables = {}) => {
    const env = { ...QUICK_ENV, NODE: process.execPath, XDG_CACHE_HOME: `${top}/cache`, ...variables };
    const prelude = 'run() { "$NODE" "$THREADAREA_BIN" run "$@" /bin/sh -c "$0"; }';
    return execute("bash", ["-c", `${prelude}; ${line}`, script], { cwd: `${top}/granted`, env, timeout: 60_000 });
  };
  const read = (path) => fs.readFileSync(join(top, path), "latin1");
  const expectUnharmed = () =>
    expect([fs.readdirSync(`${top}/outside`), read("outside/core").slice(0, 20)]).toEqual([["core"], "precious"]);
  const isCore = (path) => read(path).startsWith("\x7fELF");
  return { top, shell, read, isCore, expectUnharmed };
}

describe.runIf(IS_X86_64_HOST)("--core", () => {
  test.each([
    ["a link that the guest makes", "", "ln -s ../outside/core core"],
    ["a link to a new name", "", "ln -s ../outside/new core"],
    ["a link from an earlier run", "ln -s ../outside/core core", ":"],
    ["a hard link", "ln ../outside/core other", "mv other core"],
    ["a FIFO that the guest moves there", "mkfifo other", "mv other core"],
  ])("replaces %s", (_, before, script) => {
    const { shell, isCore, expectUnharmed } = setUp();
    expect(shell(`${before}\nrun --dir . --core core`, `${script}; ${CRASH}`).status).toBe(139);
    expectUnharmed();
    expect(isCore("granted/core")).toBe(true);
  });

  test("says so if its folder has become a link", () => {
    const { shell, expectUnharmed } = setUp();
    const { stderr } = shell("run --dir . --core out/core", `mv out old; ln -s ../outside out; ${CRASH}`);
    expect(stderr).toMatch(/cannot write the core to out\/core: .*out has been replaced by a link/);
    expectUnharmed();
  });

  test.each([
    ["a link out of the grant", "ln -s ../outside link; run --dir . --core link/core"],
    [
      "the user's link to such a link",
      "ln -s ../outside link; ln -s granted/link ../mine; run --dir . --core ../mine/core",
    ],
    ["a link and then its parent", "ln -s ../outside link; run --dir . --core link/../outside/core"],
    ["a link into a read-only grant", "ln -s outside ../link; run --dir .. --ro-dir ../outside --core ../link/core"],
  ])("refuses a path through %s", (_, line) => {
    const { shell, expectUnharmed } = setUp();
    const { status, stderr } = shell(line, CRASH);
    expect([status, stderr]).toEqual([125, expect.stringMatching(/link is a link that leads out of a --dir/)]);
    expectUnharmed();
  });

  test("does not wait for a FIFO in a grant that nobody reads", () => {
    expect(setUp().shell("mkfifo core; run --dir . --core core", CRASH).stderr).toContain("cannot write the core");
  });

  test.each([
    ["standard output", "run --dir . --core /dev/stdout > out/got"],
    ["a pipe, with the whole host granted", "run --dir / --core /dev/stdout | cat > out/got"],
    ["a process substitution", "run --dir . --core >(cat > out/got); wait $!"],
    ["a FIFO", "mkfifo ../fifo; cat ../fifo > out/got & run --dir . --core ../fifo; wait"],
    [
      "a FIFO in a grant",
      "mkfifo fifo; exec 3<>fifo 4<fifo; cat <&4 3<&- > out/got & run --dir . --core fifo; exec 3<&-; wait",
    ],
    ["the user's link outside the grants", "ln -s out/got core; run --ro-dir . --core core"],
    ["a link that stays in the grant", "ln -s out link; run --dir . --core link/got"],
  ])("writes to %s", (_, line) => {
    const { shell, isCore } = setUp();
    expect(shell(line, CRASH).stderr).not.toContain("core");
    expect(isCore("granted/out/got")).toBe(true);
  });

  test("writes to /dev/null", () => {
    const { status, stderr } = setUp().shell("run --dir . --core /dev/null", CRASH);
    expect([status, stderr.includes("core")]).toEqual([139, false]);
  });

  test("touches nothing unless a process crashes", () => {
    const { top, shell, read } = setUp({ "granted/core": "old" });
    expect(shell("run --dir . --core core && run --dir . --core new", ":").status).toBe(0);
    expect([read("granted/core"), fs.existsSync(`${top}/granted/new`)]).toEqual(["old", false]);
  });

  test("is written for each crash, even in a folder that was made anew", () => {
    const { shell, isCore } = setUp();
    shell("run --dir . --core out/core", `sh -c '${CRASH}'; mv out first; mkdir out; ${CRASH}`);
    expect(["granted/first/core", "granted/out/core"].map(isCore)).toEqual([true, true]);
  });
});

describe.runIf(IS_X86_64_HOST)("the cache", () => {
  test.each([
    ["its parent", "", "out", "mv out old; ln -s ../outside out"],
    ["a parent that did not exist", "", "new/deeper", "ln -s ../outside new"],
    ["its parent, in an earlier run", "ln -s ../outside new", "new", ":"],
  ])("is not led away by a link in place of %s", (_, before, parent, script) => {
    const { shell, expectUnharmed } = setUp();
    expect(shell(`${before}\nXDG_CACHE_HOME=$PWD/${parent} run --dir .`, `${script}; ${WORK}`).status).toBe(0);
    expectUnharmed();
  });

  test("is made where the user's own link leads", () => {
    const { top, shell } = setUp({ cache: { link: "granted/new/deeper" } });
    shell("run --dir .", WORK);
    expect(fs.readdirSync(`${top}/granted/new/deeper/${CACHE}`)).not.toEqual([]);
  });

  test("of the library is not led away either", () => {
    const { top, expectUnharmed } = setUp({ "granted/link": { link: "../outside" } });
    runInLibrary(WORK, { directories: [{ host: `${top}/granted` }], cacheDirectory: `${top}/granted/link` });
    expectUnharmed();
  });
});

describe.runIf(IS_X86_64_HOST)("the runner's own code", () => {
  const tamper = (folder) => `touch ${folder}/new; mv ${folder} ${folder}.old; touch beside`;

  test.each([".", "bin"])("is read-only in a grant of %s", (grant) => {
    const { top, shell } = setUp();
    fs.cpSync(dirname(process.env.THREADAREA_BIN), `${top}/granted/bin`, { recursive: true });
    const { stderr } = shell(`run --dir ${grant}`, tamper("bin"), { THREADAREA_BIN: "bin/threadarea.cjs" });
    expect(stderr).toMatch(/bin\/new': Read-only.*\n.*cannot move/);
    expect(fs.existsSync(`${top}/granted/beside`)).toBe(grant === ".");
  });

  test("is read-only for the library's guests", () => {
    const script = "cd /package; for path in dist/linux package.json; do test -w $path; echo $?; done";
    const directories = [{ host: process.env.THREADAREA_PACKAGE, guest: "/package" }];
    expect(runInLibrary(script, { directories })).toBe("1\n0\n");
  });
});

test.runIf(IS_X86_64_HOST)("a hint does not advise granting a guest's link", () => {
  const { top, shell } = setUp();
  const { stderr } = shell("run --dir .::/work", `ln -s ../outside link; cat ${top}/granted/link/core`);
  expect(stderr).toMatch(/^cat: .*No such file or directory\n$/);
});

describe("there is no other way to the host's files:", () => {
  /** The calls that take a path, in each file that may make any. Use host-paths.ts or an OutputFile instead of adding one. */
  const ALLOWED = {
    "the safe way, and its users": ["host-paths", "output-file", "cache-folder", "host-disk", "host-inode"],
    "before the guest starts": {
      entropy: "open",
      "file-host": "exists lstat",
      grants: "realpath stat",
      "host-program": "access open realpath stat",
      "host-system": "exists lstat readdir stat",
      run: "exists",
      support: "stat",
    },
    "in /proc/self": { "host-input-file": "readFile", "host-streams": "open", "processor-time": "open" },
    "in the runner's own folder": ["launcher", "shipped-files"],
  };
  const ON_DESCRIPTORS = /^(f[a-z]+|close|readv?|writev?)$/;

  /** The command's files that `run` can load, and all of the runner's that may use Node. */
  function runnerFiles() {
    const files = new Set(["src/cli/launcher.ts", "src/cli/run.ts"]);
    for (const file of files) {
      for (const [, name] of fs.readFileSync(file, "utf8").matchAll(/"\.\/([\w-]+)\.js"/g))
        files.add(`src/cli/${name}.ts`);
    }
    const inFolder = (folder) => fs.readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`);
    return [...files, ...["src/linux/node", "src/gdb/node", "src/v8"].flatMap(inFolder)].filter((file) =>
      file.endsWith(".ts"),
    );
  }

  test("no other source file makes a call that takes a path", () => {
    const groups = Object.values(ALLOWED);
    const exempt = groups.filter(Array.isArray).flat();
    const allowed = Object.assign({}, ...groups.filter((group) => !Array.isArray(group)));
    const strays = runnerFiles().flatMap((file) => {
      const [, name] = /([\w-]+)\.ts$/.exec(file);
      const text = fs.readFileSync(file, "utf8");
      const imported = /\{([^}]*)\} from "node:fs"/.exec(text)?.[1].match(/\b[a-z]\w+/g) ?? [];
      const used = [...imported, ...(text.match(/(?<=\bfs\.)[a-z]\w+|fs\/promises|child_process/g) ?? [])];
      const calls = used.map((call) => call.replace(/Sync$/, "")).filter((call) => !/^(constants|type)$/.test(call));
      const isFine = (call) =>
        ON_DESCRIPTORS.test(call) || exempt.includes(name) || allowed[name]?.split(" ").includes(call);
      return calls.filter((call) => !isFine(call)).map((call) => `${file}: ${call}`);
    });
    expect(strays).toEqual([]);
  });

  test.runIf(IS_X86_64_HOST)(
    "once a guest has started, every file is reached through a folder that is held open",
    () => {
      const { top, shell, read, isCore } = setUp({
        "spy.cjs": fs.readFileSync("test/linux/node/programs/spy.cjs", "utf8"),
      });
      const script = `echo started; ${WORK}; echo > out/new; cat ${top}/outside/core; ${CRASH}`;
      const { stderr } = shell("run --dir . --core core", script, { NODE_OPTIONS: `--require ${top}/spy.cjs` });
      expect([isCore("granted/core"), stderr]).toEqual([true, expect.stringContaining("--ro-dir")]);
      const paths = read("paths.log").trim().split("\n");
      const own = fs.realpathSync(dirname(process.env.THREADAREA_BIN));
      expect(paths).toContainEqual(expect.stringMatching(/\/core$/));
      expect(paths.filter((path) => !/^\/proc\/(thread-)?self\//.test(path) && dirname(path) !== own)).toEqual([]);
    },
  );
});
