import { describe, expect, test } from "vitest";
import { callNumbers, Kernel } from "../../src/area/index.js";
import { BUFFER, EIO, guestMemory, lines, shown } from "./guest.js";

function start({ abi, ...options }) {
  const memory = guestMemory();
  return { memory, thread: new Kernel(options).createThread(memory, { abi }) };
}

// test/area/programs/pointer-life.c, step for step.
test.each([
  ["pointer-life.6.1-mipsel", { arch: "mipsel", abi: "o32" }],
  ["pointer-life.6.1-mips64el", { arch: "mipsel", abi: "o32", bits: 64 }],
  ["pointer-life-n64.6.1-mips64el", { arch: "mipsel", abi: "n64", bits: 64 }],
  ["pointer-life.6.1-m68k", { arch: "m68k", abi: "m68k" }],
])("%s", (name, options) => {
  const { thread, memory } = start({ release: "6.1", ...options });
  const { abi } = options;
  const output = [];
  const show = (label, value) => output.push(shown(label, value));
  const set = (value) => thread.syscall(abi, callNumbers(abi).set_thread_area, value);
  const pointer = () => (abi === "n64" ? thread.pointer64 : thread.pointer);
  const view = memory.view(BUFFER);

  set(0xfedcba9887654321n);
  show("pointer", pointer());
  if (abi !== "m68k") show("rdhwr $7 leaves", thread.emulateRdhwr(0x7c09383b).destination === 9 ? 0 : 0x55);
  const child = thread.clone({ tls: 0x1122334499aabbccn, memory: guestMemory() });
  // The kernel answers a request that nothing knows with EIO.
  const ptrace = (request, address, data) => thread.ptrace(request, child, address, data) ?? EIO;
  show("ptrace get", ptrace(25, 99, BUFFER));
  show("child's pointer", abi === "m68k" ? view.getUint32(0) : view.getBigUint64(0, true));
  show("ptrace get to NULL", ptrace(25, 0, 0));
  show("ptrace set", ptrace(26, 0, BUFFER));
  if (abi !== "m68k") {
    show("ptrace 0xc4", ptrace(0xc4, 0, BUFFER + 16));
    show("its upper half", view.getInt32(20, true));
  }
  set(0x4000);
  thread.exec(guestMemory());
  show("after exec", pointer());
  expect(output).toEqual(lines(`test/area/programs/recordings/${name}.txt`));
});

test("MIPS has one call in each ABI, and no get", () => {
  const { thread } = start({ arch: "mips", bits: 64 });
  expect([thread.syscall("o32", 4283, 1), thread.syscall("n32", 6246, 2), thread.syscall("n64", 5242, -3)]).toEqual([
    0, 0, 0,
  ]);
  expect(thread.pointer64).toBe(0xfffffffffffffffdn);
  expect([thread.syscall("o32", 4284), thread.syscall("o32", 5242), thread.syscall("o32", 333)]).toEqual(
    Array(3).fill(undefined),
  );
});

test("big-endian MIPS answers ptrace in its own byte order", () => {
  const { thread, memory } = start({ arch: "mips" });
  thread.ptrace(25, thread.clone({ tls: 0x11223344 }), 0, BUFFER);
  expect([...memory.peek(BUFFER, 5)]).toEqual([0x11, 0x22, 0x33, 0x44, 0]);
});

describe("rdhwr", () => {
  const emulate = (word, options, release) =>
    start({ arch: "mips", release }).thread.clone({ tls: 0x80007000 }).emulateRdhwr(word, options);
  const value = -0x7fff9000n;

  test("any destination, in either encoding, gets the pointer sign-extended", () => {
    for (let destination = 0; destination < 32; destination++) {
      expect(emulate(0x7c00e83b | (destination << 16))).toEqual({ destination, value });
      expect(emulate(0x001d6b3c | (destination << 21), { microMips: true })).toEqual({ destination, value });
    }
  });

  test("unused bits are not checked, but other instructions are left to SIGILL", () => {
    expect(emulate(0x7fe3effb)).toEqual({ destination: 3, value });
    expect([emulate(0x7c03e83a), emulate(0x007d6b3c), emulate(0x7c03e83b, { microMips: true })]).toEqual(
      Array(3).fill(undefined),
    );
  });

  test("registers 0 to 3 come from the embedder", () => {
    const read = (source) => emulate(0x7c02003b | (source << 11), { hardware: [5, 64, 0xffffffff, 1] }).value;
    expect([0, 1, 2, 3].map(read)).toEqual([5n, 64n, -1n, 1n]);
  });

  test("3.17 has only the fast path for microMIPS, which a delay slot misses", () => {
    expect(emulate(0x007d6b3c, { microMips: true }, "3.17")).toEqual({ destination: 3, value });
    expect(emulate(0x007d6b3c, { microMips: true, inDelaySlot: true }, "3.17")).toBeUndefined();
  });
});
