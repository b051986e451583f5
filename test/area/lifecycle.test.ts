import { describe, expect, test } from "vitest";
import { Register } from "../../src/area/index.js";
import { desc, EFAULT, EINVAL, EMPTY, EPERM, Guest, gdt, guestMemory, SET_FS } from "./guest.js";

const { ES, CS, SS, DS, FS, GS } = Register;
const selectors = (g) => g.thread.segments.map((segment) => segment.selector);

describe("clone", () => {
  test("the child's slots are a copy", () => {
    const g = Guest.start();
    g.set(12, 0x1000);
    const child = g.spawn();
    child.set(-1, 0x2000);
    g.set(12, 0x3000);
    expect(child.thread.slots.map((slot) => slot.base)).toEqual([0x1000, 0x2000, 0]);
    expect(g.get(13).flags).toBe(EMPTY);
  });

  test("CLONE_SETTLS fails as set_thread_area would, and loads no selector", () => {
    const g = Guest.start();
    expect(g.fork({ tls: 0 })).toBe(EFAULT);
    expect(g.fork({ tls: g.place(desc(12, 0x1000, 1, 0)) })).toBe(EINVAL);
    expect(g.fork({ tls: g.place(desc(-1, 0x1000)) })).toBe(EINVAL);
    expect(g.fetch().entryNumber).toBe(-1);
    const child = g.fork({ tls: g.place(desc(13, 0x1000)) });
    expect([child.get(13).base, child.selector(GS)]).toEqual([0x1000, 0]);
  });

  test("in a 64-bit program it sets the FS base", () => {
    const g = Guest.start({ abi: "x86_64" });
    expect([g.spawn({ tls: 2n ** 40n }).base(FS), g.base(FS)]).toEqual([2 ** 40, 0]);
    expect(g.fork({ tls: 2n ** 47n })).toBe(EPERM);
    expect(Guest.start({ abi: "x86_64", release: "3.17" }).spawn({ tls: 0x1000 }).selector(FS)).toBe(0x63);
  });
});

test.each([
  ["i386", [0x2b, 0x23, 0x2b, 0x2b, 0, 0]],
  ["x86_64", [0, 0x33, 0x2b, 0, 0, 0]],
  ["x32", [0x2b, 0x33, 0x2b, 0x2b, 0, 0]],
])("exec of an %s program starts afresh", (abi, expected) => {
  const g = Guest.start({ abi: "x86_64" });
  g.archPrctl(SET_FS, 2 ** 40);
  for (const register of [ES, DS, GS]) g.load(register, gdt(g.set(12, 0x1000)));
  g.thread.exec(g.memory, abi);
  expect(selectors(g)).toEqual(expected);
  expect([g.base(FS), g.base(GS), g.get(12).flags]).toEqual([0, 0, EMPTY]);
});

test("after exec, calls use the new address space", () => {
  const g = Guest.start();
  g.memory = guestMemory();
  g.thread.exec(g.memory);
  expect(g.set(-1, 0x1000)).toBe(12);
});

describe("context switches", () => {
  test("the DS/ES bug takes the other thread's slot, or null if that has none; FS is unharmed", () => {
    const g = Guest.start({ release: "3.18" });
    for (const register of [DS, FS]) g.load(register, gdt(g.set(12, 0x1000)));
    const other = g.fork();
    other.set(12, 0x2000, 0xf);
    g.thread.switchFrom(other.thread);
    expect([g.base(DS), g.thread.segments[DS].limit, g.base(FS)]).toEqual([0x2000, 0xffff, 0x1000]);
    g.thread.switchFrom(null);
    expect([g.selector(DS), g.selector(ES), g.selector(FS)]).toEqual([0, 0x2b, 0x63]);
  });

  test("a lazy GS catches up", () => {
    const g = Guest.start({ release: "3.17", bits: 32 });
    g.load(GS, gdt(g.set(6, 0x1000)));
    g.set(6, 0, 0, EMPTY);
    g.thread.returnToUser();
    expect(g.thread.translate(GS, 4)).toBe(0x1004);
    g.thread.switchFrom(null);
    expect(g.selector(GS)).toBe(0);
  });
});

describe("signals", () => {
  const frame = { es: 0x2b, cs: 0x23, ss: 0x2b, ds: 0x2b, fs: 0, gs: 0x63 };

  test("an i386 handler starts with flat DS, ES and SS, and an x86-64 one with those it had", () => {
    const g = Guest.start();
    for (const register of [ES, SS, DS, FS, GS]) g.load(register, gdt(g.set(12, 0x1000)));
    g.thread.enterSignalHandler("x86_64");
    expect(selectors(g)).toEqual([0x63, 0x33, 0x63, 0x63, 0x63, 0x63]);
    g.thread.enterSignalHandler();
    expect(selectors(g)).toEqual([0x2b, 0x23, 0x2b, 0x2b, 0x63, 0x63]);
  });

  test("an x86-64 frame restores only CS and SS, and a bad SS is replaced unless it is strict", () => {
    const g = Guest.start();
    g.load(FS, gdt(g.set(12, 0x1000)));
    expect(g.thread.longSigreturn({ cs: 0x33, ss: 0x1233, strict: false })).toBeUndefined();
    expect([selectors(g), g.thread.regsetView]).toEqual([[0x2b, 0x33, 0x2b, 0x2b, 0x63, 0], "x86_64"]);
    expect(g.thread.longSigreturn({ cs: 0x33, ss: 0x1233, strict: true })).toMatchObject({ errorCode: 0x1230 });
    expect(g.thread.longSigreturn({ cs: 0x23, ss: 0x1233, strict: false })).toMatchObject({ errorCode: 0x1230 });
    expect(g.thread.regsetView).toBe("i386");
  });

  test("sigreturn restores selectors and not descriptors", () => {
    const g = Guest.start();
    g.set(12, 0x2000);
    expect(g.thread.sigreturn({ ...frame, ds: 0x6b })).toBeUndefined();
    expect([g.base(GS), g.selector(DS)]).toEqual([0x2000, 0]);
  });

  test("a 64-bit kernel leaves a register that already has its selector stale", () => {
    const g = Guest.start({ release: "3.19" });
    g.load(GS, gdt(g.set(12, 0x1000)));
    g.set(12, 0x2000);
    g.thread.sigreturn(frame);
    expect(g.base(GS)).toBe(0x1000);
  });

  test("a bad CS or SS faults", () => {
    const g = Guest.start();
    expect(g.thread.sigreturn({ ...frame, cs: 0x2b })).toMatchObject({ vector: 13, errorCode: 0x28 });
    expect(g.thread.sigreturn({ ...frame, ss: 0 })).toMatchObject({ vector: 13, errorCode: 0 });
    expect([g.selector(CS), g.selector(SS)]).toEqual([0x23, 0x2b]);
  });

  test("on a real processor the 3 that a null FS comes back as does not last", () => {
    const g = Guest.start({ release: "6.1", overrides: { iretClearsNullFsGs: true } });
    g.thread.sigreturn(frame);
    expect(g.selector(FS)).toBe(0);
  });
});
