import { release } from "node:os";
import fc from "fast-check";
import { expect, test } from "vitest";
import { execute } from "../support/commands.js";
import { compile } from "../support/compile.js";
import { BUFFER, desc, EMPTY, Guest, READ_ONLY } from "./guest.js";

const word = fc.integer().map((value) => value >>> 0);
const slot = fc.bigInt(12n, 14n);
const request = fc.record({
  number: fc.constantFrom(25, 26),
  address: fc.oneof(slot, slot, slot, fc.bigInt(0n, 20n), fc.constantFrom(0xffffffffn, 0x10000000cn, 2n ** 64n - 1n)),
  words: fc.oneof(
    fc.tuple(word, word, word, word),
    fc.tuple(
      word,
      word,
      word,
      word.map((flags) => ((flags | 0x01) & ~0x24) >>> 0),
    ),
    fc.tuple(
      word,
      fc.constant(0),
      fc.constantFrom(0, 0x100000),
      fc.constantFrom(0, 0x80, EMPTY, EMPTY | 0x80, 0xff28, 1),
    ),
  ),
  buffer: fc.constantFrom(0, 0, 0, 0, 0, 0, 1, 2),
});
const hex = (values) => values.map((value) => value.toString(16)).join(" ");

test.runIf(process.platform === "linux" && process.arch === "x64")(
  "the host's kernel agrees on 20,000 ptrace requests",
  () => {
    const requests = fc.sample(request, { seed: 244, numRuns: 20_000 });
    const input = requests
      .map(({ number, address, words, buffer }) => `${hex([number, address, ...words, buffer])}\n`)
      .join("");
    const host = execute(compile("x86_64", "test/area/programs/tracer.c", ["-O2"]), [], { input });
    expect({ status: host.status, stderr: host.stderr }).toEqual({ status: 0, stderr: "" });
    const answers = host.stdout.trimEnd().split("\n");

    const tracer = Guest.start({ release: release(), abi: "x86_64" });
    const tracee = tracer.fork().thread;
    requests.forEach(({ number, address, words, buffer }, i) => {
      const at = tracer.place(desc(...words), buffer === 1 ? READ_ONLY : BUFFER);
      const result = tracer.thread.ptrace(number, tracee, address, buffer === 2 ? 0 : at);
      expect(`${result} ${hex([...new Uint32Array(tracer.memory.peek(at, 16).buffer)])}`, `request ${i}`).toBe(
        answers[i],
      );
    });
    expect(new Set(answers.map((answer) => answer.split(" ")[0]))).toEqual(new Set(["0", "-5", "-14", "-22"]));
  },
);
