import { describe, expect, test, vi } from "vitest";
import { run } from "../../../src/linux/node/index.js";
import { packagedRoot } from "../../support/packages.js";

const busybox = (args, options) => run("busybox", { sysroot: packagedRoot("i386"), args, ...options });
const text = (bytes) => Buffer.from(bytes).toString();

describe("an embedder", () => {
  test("supplies files, and reads back what the guest wrote", async () => {
    const files = { "/data/in": "b\na\n", "/data/latest": { link: "in" } };
    const result = await busybox(["sort", "-o", "out", "latest"], { files, cwd: "/data" });
    expect(text(result.readFile("/data/out"))).toBe("a\nb\n");
  });

  test("is asked for input only when the guest wants more, and can hold output back", async () => {
    const log = [];
    async function* stdin() {
      for (const word of ["one", "two", "never"]) {
        log.push(`asked for ${word}`);
        yield word;
      }
    }
    const stdout = async (bytes) => {
      log.push(`given ${text(bytes)}`);
      await new Promise((resolve) => setTimeout(resolve, 100));
      log.push("done");
    };
    await busybox(["dd", "bs=3", "count=2"], { stdin: stdin(), stdout });
    expect(log.slice(0, 5)).toEqual(["asked for one", "given one", "asked for two", "done", "given two"]);
    expect(log).not.toContain("asked for never");
  });

  test("breaks the pipe by failing", async () => {
    const stdout = new WritableStream({ write: () => Promise.reject(new Error("enough")) });
    expect((await busybox(["yes"], { stdout })).signal).toBe("SIGPIPE");
  });

  test("can be a terminal, with echo, editing and Ctrl-C", async () => {
    let screen = "";
    async function* keys() {
      yield "ax\x7fb\r";
      await vi.waitFor(() => expect(screen).toContain("ab\r\n"), { timeout: 60_000 });
      yield "\x03";
      await new Promise(() => {});
    }
    const stdout = (bytes) => {
      screen += text(bytes);
    };
    const { signal } = await busybox(["cat"], { terminal: { rows: 5, columns: 40 }, stdin: keys(), stdout });
    expect({ signal, screen }).toEqual({ signal: "SIGINT", screen: "ax\b \bb\r\nab\r\n^C" });
  });
});
