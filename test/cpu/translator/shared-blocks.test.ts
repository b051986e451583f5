import { expect, test } from "vitest";
import { READ } from "../../../src/cpu/memory.js";
import { SharedBlocks } from "../../../src/cpu/translator/shared-blocks.js";
import { CODE, DATA, load } from "./toy.js";

const adding = (amount) => [{ op: "add", n: 32 + amount }, { op: "syscall" }];

function sumAfter({ cpu, context }) {
  context.words[1] = DATA;
  expect(cpu.run(context, 1000).kind).toBe("syscall");
  return context.words[1] - DATA;
}

test("a block is reused only where the same bytes are at the same address", () => {
  const shared = new SharedBlocks();
  expect([5, 7, 5].map((amount) => sumAfter(load(adding(amount), {}, shared)))).toEqual([5, 7, 5]);
  const isShared = (amount, mode = 0) => shared.find(load(adding(amount)).memory, CODE, mode) !== undefined;
  expect([isShared(5), isShared(7), isShared(9), isShared(5, 1)]).toEqual([true, true, false, false]);
});

test("a shared block keeps its constants in an arena that holds other blocks", () => {
  const shared = new SharedBlocks();
  sumAfter(load(adding(5), {}, shared));
  const machine = load([...adding(5), ...adding(11)], {}, shared);
  machine.context.pc = CODE + 8;
  expect(sumAfter(machine)).toBe(11);
  machine.context.pc = CODE;
  expect(sumAfter(machine)).toBe(5);
});

test("sharing does not make a page executable", () => {
  const shared = new SharedBlocks();
  sumAfter(load(adding(5), {}, shared));
  const { cpu, context, memory } = load(adding(5), {}, shared);
  memory.protect(CODE, 0x1000, READ);
  expect(cpu.run(context, 1000)).toMatchObject({ kind: "page", address: CODE });
});
