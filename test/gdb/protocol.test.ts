import { once } from "node:events";
import { connect } from "node:net";
import { expect, test } from "vitest";
import { ElfFile } from "../../src/elf/index.js";
import { frame, MAX_PACKET } from "../../src/gdb/packets.js";
import { threadarea } from "../support/commands.js";
import { example, examplePath, REPORT } from "../support/examples.js";
import { waitingRunner } from "./support.js";

const PROGRAM = examplePath("i386");

async function converse(port) {
  const socket = connect(port, "127.0.0.1").setEncoding("latin1");
  const exchange = async (text) => {
    socket.write(text, "latin1");
    let reply = "";
    while (!/^-$|#..$/.test(reply)) reply += (await once(socket, "data"))[0];
    return reply.replace(/^\+\$|#..$/g, "");
  };
  return { socket, exchange, ask: (packet) => exchange(frame(packet)) };
}

test("bad packets are refused, and a lost connection lets the program run on without its breakpoints", async () => {
  const runner = await waitingRunner([PROGRAM]);
  const { socket, exchange, ask } = await converse(runner.port);
  expect(await exchange("noise$g#00")).toBe("-");
  expect(await ask(`m${"0".repeat(2 * MAX_PACKET)}`)).toBe("-");
  const entry = new ElfFile(example("i386")).header.entry.toString(16);
  const bad = [
    "m",
    "m0,4",
    "mzz,1",
    "m-1,1",
    `m${"f".repeat(40)},1`,
    `M${entry},2:00`,
    `M${entry},1:zz`,
    "P99=00",
    "P0=00",
  ];
  for (const packet of [...bad, "Z0,0,1", "vCont;x", "vCont;c:p64.999", "qGetTLSAddr:p64.999,0,0", "qRcmd,7", "T5"])
    expect(await ask(packet), packet).toBe("E01");
  expect(await ask("unheard of")).toBe("");
  expect(await ask(`vFile:open:${Buffer.from(process.execPath).toString("hex")},0,0`)).toBe("F-1,2");

  const code = await ask(`m${entry},4`);
  expect([await ask(`Z0,${entry},1`), await ask(`m${entry},4`)]).toEqual(["OK", code]);
  expect(await ask("c")).toBe("T05swbreak:;thread:p64.64;");
  socket.resetAndDestroy();
  const { status, stdout } = await runner.ended;
  expect([status, stdout.replace(REPORT, "line")]).toEqual([0, "line\n".repeat(4)]);
});

test("a port that is taken, or is none, is named; and a signal ends the wait", async () => {
  const runner = await waitingRunner([PROGRAM]);
  expect(threadarea(["run", "-g", `${runner.port}`, PROGRAM])).toMatchObject({
    status: 125,
    stderr: expect.stringContaining("EADDRINUSE"),
  });
  expect(threadarea(["run", "-g", "70000", PROGRAM]).stderr).toContain('-g takes a port from 0 to 65535, not "70000"');
  runner.child.kill("SIGTERM");
  expect((await runner.ended).status).toBe(143);
});
