import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Stall } from "../../../src/linux/base/stall.js";
import { BLOCKED, WaitQueue } from "../../../src/linux/base/wait.js";
import { StallingSink } from "../../../src/linux/fs/open/stalling-sink.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A host's pipe that takes only as many bytes as its reader has asked for. */
function slowPipe() {
  const stall = new Stall(true);
  const seen = { text: "", wakes: 0 };
  let room = 0;
  const pipe = {
    queue: new WaitQueue(true),
    congested: false,
    write(data) {
      const part = data.subarray(0, room);
      room -= part.length;
      seen.text += Buffer.from(part);
      return part.length || BLOCKED;
    },
  };
  const sink = new StallingSink(pipe, stall);
  sink.queue.add({ wake: () => seen.wakes++ });
  const read = (count) => {
    room += count;
    pipe.queue.wake();
  };
  return { stall, seen, read, write: (text) => sink.write(Buffer.from(text)) };
}

test("a write is taken whole, and the run stands still until it has been read", () => {
  const { stall, seen, read, write } = slowPipe();
  read(2);
  expect([write("hello"), write("!"), stall.isActive]).toEqual([5, 1, true]);
  read(3);
  expect(stall.isActive).toBe(true);
  read(1);
  expect([stall.isActive, seen]).toEqual([false, { text: "hello!", wakes: 0 }]);
});

test.each([0, 1 << 22])("a huge write is cut at the same place with room for %i bytes", async (room) => {
  const { stall, seen, read, write } = slowPipe();
  read(room);
  expect([write("x".repeat(3 << 20)), write("x"), stall.isActive]).toEqual([1 << 20, BLOCKED, true]);
  await vi.advanceTimersByTimeAsync(1);
  read(1 << 21);
  expect([stall.isActive, seen.wakes, write("x")]).toEqual([false, 1, 1]);
});

test("if the reader stays away the run goes on, and its end waits for the output", async () => {
  const { stall, seen, read, write } = slowPipe();
  write("hello");
  await vi.advanceTimersByTimeAsync(5000);
  expect([stall.isActive, write("!")]).toEqual([false, BLOCKED]);
  const drained = stall.drain();
  await vi.advanceTimersByTimeAsync(60_000);
  read(5);
  await vi.advanceTimersByTimeAsync(10);
  expect([await drained, seen.text]).toEqual([true, "hello"]);
});

test.each(["yieldToSignal", "abort"])("after %s, the end does not wait for ever", async (method) => {
  const { stall, write } = slowPipe();
  write("hello");
  stall[method]();
  expect(stall.isActive).toBe(false);
  const drained = stall.drain();
  await vi.advanceTimersByTimeAsync(3000);
  expect(await drained).toBe(false);
});
