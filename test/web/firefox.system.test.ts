// What could differ in another engine: the Worker, generated WebAssembly, and reading files.
// Puppeteer drives it, because Playwright needs a Firefox of its own making.

import { launch } from "puppeteer-core";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { threadarea } from "../support/commands.js";
import { compile } from "../support/compile.js";
import { scratchFolder } from "../support/scratch.js";
import { onPath } from "./browser.js";
import { serve } from "./serve.js";

let server, browser, page;
const complaints = [];

beforeAll(async () => {
  server = await serve();
  browser = await launch({ browser: "firefox", executablePath: onPath("firefox-esr"), timeout: 120_000 });
  page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  await page.goto(server.url);
});

afterAll(async () => {
  await browser?.close();
  server?.close();
});

afterEach(() => {
  expect(complaints.splice(0)).toEqual([]);
});

const eventually = (read) => expect.poll(read, { timeout: 60_000 });
const texts = (selector) => page.$$eval(selector, (elements) => elements.map(({ textContent }) => textContent));
const values = (name) =>
  page.$$eval(
    ".variable",
    (variables, wanted) =>
      variables
        .filter((variable) => variable.querySelector("dt").textContent === wanted)
        .map((variable) => variable.querySelector("dd span").textContent.split(" ")[0]),
    name,
  );
const open = async (...paths) => (await page.$("input[type=file]")).uploadFile(...paths);

test.each([
  ["MIPS", "rdhwr $29"],
  ["x86-64", "FS"],
  ["m68k", "get_thread_area"],
  ["Threads on i386", "GS"],
])("the example %s draws four threads with their own values", async (name, register) => {
  await page.locator(`::-p-xpath(//label[normalize-space()="${name}"])`).click();
  await eventually(() => texts(".registers b")).toEqual(Array(4).fill(register));
  await eventually(() => values("counter")).toEqual(["100", "101", "102", "103"]);
});

test("a program with glibc runs", async () => {
  await open(compile("i386", "test/web/programs/visitor.c"));
  await eventually(async () => (await texts(".screen")).join()).toContain("request 7");
});

test("a core is read", async () => {
  const program = compile("mips", "guests/examples/crash.c");
  const core = `${scratchFolder()}/core`;
  expect(threadarea(["run", "--core", core, program]).status).toBe(139);
  await open(core, program);
  await eventually(async () => (await values("request")).sort()).toEqual(["0", "42"]);
});
