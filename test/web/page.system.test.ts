import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { basename, extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { madeUp } from "../inspect/support/made-up.js";
import { buildLibrary, buildOpener } from "../layout/support/platforms.js";
import { execute, threadarea } from "../support/commands.js";
import { compile } from "../support/compile.js";
import { launchChromium } from "./browser.js";
import { serve } from "./serve.js";

const VISITOR = "test/web/programs/visitor.c";
const MARKUP = "<img src=x onerror=alert(1)>";

let server, browser, page, complaints;
let visits = 0;

beforeAll(async () => {
  server = await serve();
  browser = await launchChromium();
  // A new page costs as much as most of the tests, so they share one.
  page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("dialog", (dialog) => complaints.push(`dialog ${dialog.message()}`));
});

afterAll(async () => {
  await browser?.close();
  server?.close();
});

beforeEach(async () => {
  complaints = [];
  await page.setViewportSize({ width: 1340, height: 900 });
  await page.emulateMedia({ colorScheme: "light" });
});

afterEach(() => {
  expect(complaints).toEqual([]);
});

const eventually = (read) => expect.poll(read, { timeout: 60_000 });
const texts = (selector) => page.locator(selector).allTextContents();
const text = async (selector) => (await texts(selector)).join("\n");
const choose = (name) => page.getByRole("radio", { name, exact: true }).check();
const press = (name) => page.getByRole("button", { name, exact: true }).click();
const fileOf = (path, name = basename(path)) => ({ name, buffer: readFileSync(path), mimeType: "" });
const values = async (name) =>
  (await texts(`.variable:has(dt:text-is("${name}")) dd span`)).map((dd) => dd.split(" ")[0]);

/** The query makes each visit a new document. */
async function visit(fragment = "", url = `${server.url}?${visits++}`) {
  await page.goto(`${url}#${fragment}`);
  await page.locator('.stage[aria-busy="false"]').waitFor({ state: "attached" });
}

async function open(...files) {
  await visit();
  await page.getByLabel("Open a program or core…").setInputFiles(files);
}

async function giveArguments(words) {
  await eventually(() => text(".screen")).toContain("request 7");
  await page.getByLabel("Arguments").fill(words);
  await page.keyboard.press("Enter");
}

async function drop(...files) {
  const plain = files.map(({ name, buffer }) => [name, buffer.toString("base64")]);
  const dataTransfer = await page.evaluateHandle((entries) => {
    const transfer = new DataTransfer();
    for (const [name, base64] of entries) {
      transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
    }
    return transfer;
  }, plain);
  await page.dispatchEvent("body", "dragover", { dataTransfer });
  await page.locator(".drop-target").waitFor();
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

/** For each arrow, whether both its ends touch the parts that it joins. */
const arrowsTouch = () =>
  page.$$eval(".arrow", (arrows) =>
    arrows.map((arrow) => {
      const touches = (id, length) => {
        const { x, y } = arrow.getPointAtLength(length).matrixTransform(arrow.getScreenCTM());
        const box = document.querySelector(`[data-part="${id}"]`).getBoundingClientRect();
        return Math.min(Math.abs(x - box.left), Math.abs(x - box.right)) < 3 && y > box.top && y < box.bottom;
      };
      return touches(arrow.dataset.from, 0) && touches(arrow.dataset.to, arrow.getTotalLength());
    }),
  );

describe("examples", () => {
  test("each architecture draws four threads with their own values", async () => {
    await visit();
    for (const [name, register] of [
      ["MIPS", "rdhwr $29"],
      ["m68k", "get_thread_area"],
      ["Threads on i386", "GS"],
    ]) {
      await choose(name);
      await eventually(() => texts(".registers b")).toEqual(Array(4).fill(register));
      await eventually(() => values("counter")).toEqual(["100", "101", "102", "103"]);
      await eventually(arrowsTouch).toEqual(Array(8).fill(true));
    }
  });

  test("steps go both ways, and mark what changed", async () => {
    await visit("threads?example=slots");
    await page.locator(".steps button").first().click();
    await eventually(() => texts(".cell code")).toEqual(["null", "empty", "empty", "empty"]);
    await press("Next");
    await eventually(() => texts(".cell.changed b")).toEqual(["slot 12"]);
    await press("Next");
    await eventually(() => texts(".cell.changed b")).toEqual(["GS"]);
    expect(await values("name")).toEqual(['"main"']);
    expect(await texts(".line:not(.later)")).toEqual([]);
    await press("Back");
    await eventually(() => values("name")).toEqual([]);
    await choose("32-bit");
    await eventually(() => texts(".cell.changed b")).toEqual(["slot 6"]);
  });

  test("switching release shows the DS/ES bug go", async () => {
    await visit("threads?example=ds-es");
    const stale = page.locator(".arrow.stale");
    await eventually(() => stale.getAttribute("data-to")).toMatch(/^101 at/);
    await choose("3.19");
    await eventually(() => text(".difference")).toBe("3.19 differs from 3.17");
    expect(await texts(".line.differs")).toEqual(["after a switch, ES reads secret = 1111"]);
    expect(await text(".steps .absent")).toContain("secret = 2222");
    await eventually(() => stale.count()).toBe(0);
    await page.getByLabel("Another release").selectOption("5.4");
    await eventually(() => text(".difference")).toBe("5.4 is the same as 3.19");
    expect(page.url()).toContain("#threads?example=ds-es&kernel=5.4");
  });

  test("the keyboard alone chooses, steps and opens files", async () => {
    const tabTo = async (selector) => {
      for (let tabs = 0; !(await page.locator(`${selector}:focus`).count()); tabs++) {
        expect(tabs).toBeLessThan(20);
        await page.keyboard.press("Tab");
      }
    };
    await visit("threads?example=slots");
    await tabTo('[name="Example"]');
    await page.keyboard.press("ArrowRight");
    await eventually(() => text(".caption p")).toContain('after the change, FS reads "old"');
    await tabTo('[name="Linux release"]');
    await page.keyboard.press("ArrowRight");
    await eventually(() => text(".caption p")).toContain('after the change, FS reads "new"');
    await tabTo(".steps button");
    for (const key of ["Home", "ArrowDown", "ArrowDown", "ArrowUp"]) await page.keyboard.press(key);
    await eventually(() => text(".steps button:focus b")).toBe("set_thread_area");

    const chooser = page.waitForEvent("filechooser");
    await tabTo('[type="file"]');
    await page.keyboard.press("Space");
    await (await chooser).setFiles("examples/programs/threads.mipsel");
    await eventually(() => values("counter")).toEqual(["100", "101", "102", "103"]);
  });

  test("a narrow window does not scroll sideways, and both colour schemes apply", async () => {
    const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    await visit("threads?example=ds-es");
    await page.setViewportSize({ width: 380, height: 700 });
    await eventually(arrowsTouch).toEqual(Array(6).fill(true));
    expect(await overflow()).toBe(0);
    await page.getByRole("link", { name: "user_desc editor" }).click();
    await page.getByText("The GDT entry").waitFor();
    expect(await overflow()).toBe(0);
    expect(await background()).toBe("rgb(245, 246, 248)");
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).toBe("rgb(15, 18, 23)");
  });

  test("the files work from a folder of a plain static host, and ask for nothing else", async () => {
    const asked = new Set();
    const types = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
    const host = createServer(({ url }, response) => {
      asked.add(url);
      response
        .writeHead(200, { "Content-Type": types[extname(url)] })
        .end(readFileSync(join(server.site, basename(url))));
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void host.close());
    await once(host, "listening");
    await visit("", `http://127.0.0.1:${host.address().port}/a/b/index.html`);
    expect(await values("counter")).toHaveLength(4);
    const names = ["icon.svg", "index.html", "page.js", "style.css", "worker.js"];
    expect([...asked].sort()).toEqual(names.map((name) => `/a/b/${name}`));
  });
});

describe("the reader's own files", () => {
  test("a static glibc program runs when dropped, reads files beside it, forks and executes", async () => {
    await visit();
    await drop({ name: "my notes", buffer: Buffer.from("from memory\n") }, fileOf(compile("i386", VISITOR)));
    await eventually(() => values("request")).toEqual(["7", "41", "42"]);
    await giveArguments("read 'my notes'");
    await eventually(() => texts(".line")).toEqual(["request 7", "from memory", "standard input is empty"]);
    await giveArguments("exec");
    await eventually(() => texts(".steps b")).toContain("exec");
    await eventually(() => values("request")).toEqual(["7", "41", "42", "7", "41", "42"]);
  });

  test("a dynamic program says what it lacks, and runs once that is added", async () => {
    const add = (name) => page.getByLabel("Add files…").setInputFiles(`/usr/i686-linux-gnu/lib/${name}`);
    await open(fileOf(compile("i386", VISITOR, ["-O2", "-pthread"])));
    await eventually(() => text("[role=alert]")).toMatch(/^visitor is dynamically linked; add ld-linux.so.2 /);
    await add("ld-linux.so.2");
    await eventually(() => text(".screen")).toContain("libc.so.6: cannot open");
    await add("libc.so.6");
    await eventually(() => values("errno")).toEqual(["0", "2", "2"]);
  });

  test("an x86-64 program from the host's own compiler runs, with its libraries", async () => {
    await open(fileOf(compile("x86_64", VISITOR, ["-pthread"])));
    await eventually(() => text("[role=alert]")).toMatch(/^visitor is dynamically linked; add ld-linux-x86-64.so.2 /);
    await page
      .getByLabel("Add files…")
      .setInputFiles(["/lib64/ld-linux-x86-64.so.2", "/lib/x86_64-linux-gnu/libc.so.6"]);
    await eventually(() => values("request")).toEqual(["7", "41", "42"]);
    expect(await texts(".steps b")).toContain("arch_prctl ARCH_SET_FS");
  });

  test("a program for another machine is refused by name", async () => {
    await open(fileOf(compile("aarch64", VISITOR, ["-pthread"])));
    await eventually(() => text("[role=alert]")).toMatch(/^visitor: its architecture is AArch64/);
  });

  test("a compressed core gets the same picture, with names once its program is added", async () => {
    const folder = mkdtempSync(join(tmpdir(), "threadarea-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const program = compile("mips", VISITOR);
    expect(threadarea(["run", "--core", join(folder, "core"), program, "crash", "19"]).status).toBe(139);
    await visit();
    await drop({ name: "dump.gz", buffer: gzipSync(readFileSync(join(folder, "core"))) });
    await eventually(() => text(".picture .notice")).toMatch(/no names: add the program's file/);
    await page.getByLabel("Add files…").setInputFiles(program);
    await eventually(() => values("request")).toHaveLength(16);
    await press("Show more of the 20 threads");
    const workers = Array.from({ length: 19 }, (_, i) => `${41 + i}`);
    await eventually(() => values("request")).toEqual(["7", ...workers]);
    expect(await text(".caption h2")).toBe("Thread 100 received SIGSEGV.");
    expect((await texts(".note"))[0]).toMatch(/^Thread pointer inferred from glibc/);
  });

  test.each(["xz", "lz4", "zstd"])("an AArch64 core packed by %s is drawn", async (packer) => {
    const { core, exe } = madeUp("aarch64");
    await visit();
    const packed = execute(packer, [], { input: core }).bytes;
    await drop({ name: `dump.${packer}`, buffer: packed }, { name: "made-up", buffer: exe });
    await eventually(() => values("counter")).toEqual(["200", "202"]);
  });

  test("names and output stay text", async () => {
    const program = fileOf(compile("i386", VISITOR), MARKUP);
    program.buffer.write(`${MARKUP}\x1b\0`, program.buffer.indexOf("a_name_long_enough"));
    await open(program);
    await giveArguments("markup");
    await eventually(() => texts(".line")).toEqual(["request 7", `${MARKUP}\\x1b[2J\\u202e`]);
    expect(await texts(".variable dt")).toContain(`${MARKUP}\\x1b`);
    expect(await texts(".opened li")).toEqual([MARKUP]);
    expect(await page.locator("main img").count()).toBe(0);
  });

  test("an endless program is stopped where it is, and a flood is cut", async () => {
    await open(fileOf(compile("i386", VISITOR)));
    await giveArguments("spin");
    await eventually(() => texts(".line")).toContain("spinning");
    expect(await text(".ending")).toBe("Running…");
    await press("Stop");
    await eventually(() => text(".ending")).toBe("Stopped");
    expect(await text(".caption h2")).toBe("You stopped it here.");
    expect(await values("request")).toEqual(["99", "41", "42"]);

    await giveArguments("flood");
    await eventually(() => text(".omitted")).toMatch(/bytes were not kept[\s\S]*events were not recorded/);
    await press("Stop");
    await eventually(() => text(".ending")).toBe("Stopped");
    expect(await page.locator(".steps li").count()).toBeLessThanOrEqual(401);
    expect((await text(".screen")).length).toBeLessThanOrEqual(200_000);
    await eventually(() => page.workers().length).toBe(0);
  });
});

describe("the editor", () => {
  const verdicts = () => texts('[aria-label="64-bit x86"] dl > div');

  test("fields, bytes, bits, verdicts and the URL move together", async () => {
    await visit("user_desc");
    await page.getByLabel("base_addr").fill("0x12345678");
    await page.getByLabel("seg_32bit", { exact: true }).uncheck();
    await page.getByTitle("bit 55:").click();
    await eventually(() => text(".descriptor header code")).toBe("0x121ff3345678ffff");
    expect(await texts(".bytes dd")).toEqual(["ff ff ff ff", "78 56 34 12", "ff ff 0f 00", "40 00 00 00"]);
    expect((await verdicts()).at(-1)).toBe("from 3.19EINVAL: a slot cannot hold a 16-bit segment");
    expect(new URL(page.url()).hash).toBe("#user_desc?entry_number=-1&base_addr=0x12345678&limit=0xfffff&flags=0x40");

    await page.reload();
    await eventually(() => text(".descriptor header code")).toBe("0x121ff3345678ffff");
    await page.getByLabel("Paste one").fill("{entry_number=13, base_addr=0x1000, limit=5, seg_32bit=1}");
    await eventually(async () => (await verdicts()).at(-1)).toContain("stored in slot 13");
    expect(await page.getByLabel("base_addr").inputValue()).toBe("0x1000");
  });

  test("what is typed stays as typed, and a bad value changes nothing", async () => {
    await visit("user_desc?limit=5");
    const limit = page.getByLabel("limit", { exact: true });
    await limit.clear();
    await limit.pressSequentially("4096q");
    await eventually(() => text(".fields .problem:not(:empty)")).toMatch(/32-bit number/);
    expect(await limit.inputValue()).toBe("4096q");
    expect(page.url()).toContain("limit=0x1000&");
  });

  test("bad state in the URL is named, and the rest is used", async () => {
    await visit(`user_desc?base_addr=${MARKUP}&limit=0x10&flags=%`);
    expect(await text(".notice")).toContain("no usable value for base_addr, flags,");
    expect(await page.getByLabel("limit", { exact: true }).inputValue()).toBe("0x10");
    await visit("threads?example=constructor&kernel=9.9&bits=32");
    await eventually(() => text(".notice")).toContain("no usable value for example, kernel,");
    await eventually(() => texts(".slots b")).toContain("slot 6");
  });
});

describe("static TLS", () => {
  const bar = (title) => texts(`figure:has(b:text-is("${title}")) li`);

  test("the example's bars are to scale", async () => {
    await visit("layout");
    expect(await bar("Room for dlopen")).toEqual(["padding 8", "libgomp.so.1 136", "free 1568"]);
    const width = async (kind) => (await page.locator(`.bar [data-kind="${kind}"]`).boundingBox()).width;
    expect((await width("refused")) / (await width("excess"))).toBeCloseTo(1568 / 1064, 1);
  });

  test("dropped files are laid out, the tunable is tried, and names stay text", async () => {
    const name = `${MARKUP}.so`;
    const library = buildLibrary("x86_64", "libbig.so", { own: ["big", "initial-exec"], size: 2000 });
    await visit("layout");
    await drop(fileOf(buildOpener({ arch: "x86_64" })), fileOf(library, name));
    await eventually(() => text(".layout .notice")).toContain(
      "ld-linux-x86-64.so.2, the dynamic linker of opener, was not found",
    );
    await page
      .getByLabel("Add files…")
      .setInputFiles(["/lib64/ld-linux-x86-64.so.2", "/lib/x86_64-linux-gnu/libc.so.6"]);
    await page.getByRole("checkbox", { name }).check();
    await eventually(() => text(".opening p")).toContain(`${name} does not fit`);
    const [, tunable] = /optional_static_tls=(\d+)/.exec(await text(".fixes"));
    await page.getByLabel("glibc.rtld.optional_static_tls=").fill(tunable);
    await eventually(() => bar("Room for dlopen")).toContain(`${name} 2000`);
  });
});
