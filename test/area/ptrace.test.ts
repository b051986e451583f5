import { describe, expect, test } from "vitest";
import { decodeUserDesc, encodeUserDesc, Register } from "../../src/area/index.js";
import { BUFFER, desc, EFAULT, EINVAL, EIO, EMPTY, GET_FS, Guest, gdt, SET_FS } from "./guest.js";

const { CS, FS, GS } = Register;
const [GET, SET, ARCH_PRCTL] = [25, 26, 30];
const records = (...descs) => Uint8Array.from(descs.flatMap((d) => [...encodeUserDesc(d)]));

function pair(options) {
  const tracer = Guest.start(options);
  const tracee = tracer.fork();
  return { tracer, tracee, ptrace: (request, ...rest) => tracer.thread.ptrace(request, tracee.thread, ...rest) };
}

test("the address names the slot, and the struct lives in the tracer", () => {
  const { tracer, tracee, ptrace } = pair();
  expect(ptrace(SET, 13, tracer.place(desc(99, 0x1000)))).toBe(0);
  expect([tracee.get(13).base, tracer.get(13).flags]).toEqual([0x1000, EMPTY]);
  expect(ptrace(GET, 13, BUFFER + 64)).toBe(0);
  expect(tracer.fetch(BUFFER + 64)).toEqual(desc(13, 0x1000));
});

test("errors and their order", () => {
  const { ptrace } = pair();
  expect([ptrace(SET, -1, 0), ptrace(SET, 99, 0), ptrace(SET, 99, BUFFER)]).toEqual([EIO, EFAULT, EINVAL]);
  expect([ptrace(GET, 0x80000000, 0), ptrace(GET, 99, 0), ptrace(GET, 12, 0)]).toEqual([EIO, EINVAL, EFAULT]);
  expect([ptrace(12, 0, 0), ptrace(ARCH_PRCTL, 0, SET_FS)]).toEqual([undefined, undefined]);
  expect(ptrace(GET, 12, BUFFER, "x32")).toBe(EIO);
  expect(pair({ abi: "x86_64", overrides: { ia32Emulation: false } }).ptrace(GET, 12, BUFFER)).toBe(EIO);
});

test("PTRACE_ARCH_PRCTL acts on the tracee and answers to the tracer", () => {
  const { tracer, tracee, ptrace } = pair({ abi: "x86_64" });
  expect([ptrace(ARCH_PRCTL, 2 ** 40, SET_FS), ptrace(ARCH_PRCTL, BUFFER, GET_FS)]).toEqual([0, 0]);
  expect([tracee.base(FS), tracer.base(FS), tracer.memory.view(BUFFER).getBigUint64(0, true)]).toEqual([
    2 ** 40,
    0,
    2n ** 40n,
  ]);
});

test("a poked selector needs privilege 3 but not a segment", () => {
  const { tracee } = pair();
  const poke = (register, selector) => tracee.thread.pokeSelector(register, selector);
  tracee.set(12, 0x1000);
  expect([poke(GS, 0x60), poke(CS, 0), poke(GS, 0), poke(GS, 0x63), poke(FS, 0x6b)]).toEqual([EIO, EIO, 0, 0, 0]);
  tracee.thread.switchFrom(null);
  expect([tracee.base(GS), tracee.selector(FS)]).toEqual([0x1000, 0]);
  expect(tracee.thread.pokeBase(FS, 2n ** 47n)).toBe(EIO);
});

test.each([
  ["x86_64", "i386", true, 0x1000],
  ["x32", "i386", true, 0x1000],
  ["x86_64", "i386", false, 0x2000],
  ["i386", "i386", true, 0x2000],
  ["i386", "x86_64", true, 0x2000],
  [undefined, "x86_64", true, 0x1000],
])("a %s tracer pokes an %s tracee's FS, with fsgsbase %s, and the base is %i", (tracer, abi, fsgsbase, base) => {
  const g = Guest.start({ abi, overrides: { fsgsbase } });
  g.load(FS, gdt(g.set(13, 0x1000)));
  g.thread.pokeSelector(FS, gdt(g.set(14, 0x2000)), tracer);
  g.thread.switchFrom(null);
  expect([g.selector(FS), g.base(FS)]).toEqual([0x73, base]);
});

describe("NT_386_TLS", () => {
  test("reads up to three records", () => {
    const g = Guest.start();
    g.set(13, 0x1000);
    const all = records(desc(12, 0, 0, EMPTY), desc(13, 0x1000), desc(14, 0, 0, EMPTY));
    expect([64, 16, 17].map((length) => g.thread.readTlsRegset(length))).toEqual([all, all.slice(0, 16), EINVAL]);
    expect(Guest.start({ abi: "x86_64" }).thread.readTlsRegset()).toBe(EINVAL);
  });

  test("writes by position, and all or nothing", () => {
    const g = Guest.start();
    expect(g.thread.writeTlsRegset(records(desc(0, 1), desc(0, 2, 1, 0)))).toBe(EINVAL);
    expect(g.get(12).flags).toBe(EMPTY);
    expect(g.thread.writeTlsRegset(records(desc(14, 1), desc(0, 2), desc(0, 3), desc(0, 4, 1, 0)))).toBe(48);
    expect(g.thread.slots.map((slot) => slot.base)).toEqual([1, 2, 3]);
  });

  test("unlike request 26, leaves the saved base alone", () => {
    const { tracer, tracee, ptrace } = pair();
    tracee.load(GS, gdt(tracee.set(12, 0x1000)));
    tracee.thread.writeTlsRegset(records(desc(12, 0x2000)));
    tracee.thread.switchFrom(tracer.thread);
    expect(tracee.base(GS)).toBe(0x1000);
    ptrace(SET, 12, tracer.place(desc(12, 0x3000)));
    tracee.thread.switchFrom(tracer.thread);
    expect(tracee.base(GS)).toBe(0x3000);
  });

  test("a core has the note only for a 32-bit thread with a slot in use", () => {
    const [i386, x86_64] = [Guest.start(), Guest.start({ abi: "x86_64" })];
    expect(i386.thread.coreNote()).toBeUndefined();
    for (const g of [i386, x86_64]) g.set(12, 0x1000);
    expect(i386.thread.coreNote()).toHaveLength(48);
    expect(decodeUserDesc(i386.thread.coreNote())).toEqual(desc(12, 0x1000));
    expect(x86_64.thread.coreNote()).toBeUndefined();
  });
});
