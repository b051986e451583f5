import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { threadarea } from "../support/commands.js";

test("the example in the manual is what the command prints", () => {
  const [, command, output] = /^\$ threadarea (.*?)\n(.*?)^```/ms.exec(readFileSync("docs/explain.md", "utf8"));
  expect(threadarea(command.split(" "))).toMatchObject({ status: 0, stdout: output, stderr: "" });
});

test.each([
  ["UTF-8 with a byte-order mark", Buffer.from("\ufeffgs\u00a00x63\r\n")],
  ["UTF-16LE", Buffer.from("\ufeff0x63\r\n", "utf16le")],
  ["UTF-16BE with no mark", Buffer.from("0x63\n", "utf16le").swap16()],
  ["Windows-1252", Buffer.from("gs\u00a00x63\n", "latin1")],
])("standard input in %s", (_, input) => {
  expect(JSON.parse(threadarea(["explain", "--json"], { input }).stdout)).toMatchObject({
    kind: "selector",
    fields: { index: 12 },
  });
});

test("bad input gets one harmless line and status 2", () => {
  const { status, stdout, stderr } = threadarea(["explain", "\x9b2J\x07"]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(/^threadarea explain: [ -~]+\n$/);
});

test("a quoted value may start with a minus sign", () => {
  expect(JSON.parse(threadarea(["explain", "-1 0 0 28", "--json"]).stdout).fields.entry_number).toBe(-1);
});

test("a reader that has left is no error", async () => {
  const child = spawn(process.execPath, [process.env.THREADAREA_BIN, "explain", "0x63"]);
  child.stdout.destroy();
  expect(await once(child, "exit")).toEqual([0, null]);
});
