import { describe, expect, test } from "vitest";
import { Flag, Register } from "../../src/area/index.js";
import { desc, Guest, gdt, ldt, SET_GS } from "./guest.js";

const { ES, CS, SS, DS, FS, GS } = Register;
const { SEG_32BIT, EXPAND_DOWN, CODE, READ_EXEC_ONLY, LIMIT_IN_PAGES, SEG_NOT_PRESENT } = Flag;

function withLdtEntry(flags, limit = 0xff) {
  const g = Guest.start();
  g.writeLdt(desc(1, 0x1000, limit, flags));
  return g;
}

describe("loading", () => {
  test.each([
    ["data", SEG_32BIT, [0, 0, 13]],
    ["read-only data", READ_EXEC_ONLY, [0, 13, 13]],
    ["absent data", SEG_NOT_PRESENT, [11, 12, 13]],
    ["code", CODE, [0, 13, 0]],
    ["execute-only code", CODE | READ_EXEC_ONLY, [13, 13, 0]],
    ["absent code", CODE | SEG_NOT_PRESENT, [11, 13, 11]],
  ])("%s into DS, SS and CS", (_, flags, vectors) => {
    const faults = [DS, SS, CS].map((register) => withLdtEntry(flags).load(register, ldt(1)));
    expect(faults.map((fault) => fault?.vector ?? 0)).toEqual(vectors);
    for (const fault of faults.filter(Boolean)) expect(fault.errorCode).toBe(0x0c);
  });

  test("a null selector suits only the data registers", () => {
    const g = Guest.start();
    expect([ES, DS, FS, GS].map((register) => g.load(register, 2))).toEqual(Array(4).fill(undefined));
    for (const register of [CS, SS]) expect(g.load(register, 3)).toMatchObject({ vector: 13, errorCode: 0 });
  });

  test("SS needs privilege 3, CS is given it, and a fault changes nothing", () => {
    const g = Guest.start();
    expect(g.load(SS, 0x28)).toMatchObject({ vector: 13, errorCode: 0x28 });
    expect(g.load(CS, 0x20)).toBeUndefined();
    expect([g.selector(SS), g.selector(CS)]).toEqual([0x2b, 0x23]);
  });

  test.each([
    [{ bits: 32 }, [0x73, 0x7b, 0xe3]],
    [{ bits: 32, release: "6.1" }, [0x73, 0x7b]],
    [{ bits: 64 }, [0x23, 0x2b, 0x33, 0x7b]],
    [{ bits: 64, release: "2.6.18" }, [0x23, 0x2b, 0x33]],
    [{ bits: 32, release: "2.5.31" }, [0x23, 0x2b]],
  ])("the fixed user entries of %j", (options, selectors) => {
    const { thread } = Guest.start(options);
    expect(Array.from({ length: 64 }, (_, i) => gdt(i)).filter((s) => thread.descriptor(s))).toEqual(selectors);
  });

  test("without a preset accessed bit, loading sets it: in a slot until the next switch, in the LDT for good", () => {
    const g = Guest.start({ release: "4.14" });
    g.writeLdt(desc(0, 0x1000));
    const selectors = [gdt(g.set(-1, 0x1000)), ldt(0)];
    const accessed = () => selectors.map((selector) => (g.thread.descriptor(selector).accessRights >> 8) & 1);
    expect(accessed()).toEqual([0, 0]);
    for (const selector of [...selectors, 0]) g.load(FS, selector);
    expect(accessed()).toEqual([1, 1]);
    g.thread.switchFrom(null);
    expect(accessed()).toEqual([0, 1]);
  });
});

describe("translating", () => {
  const OUTSIDE = { vector: 13, errorCode: 0 };
  function through(flags, limit, register = GS) {
    const g = withLdtEntry(flags, limit);
    g.load(register, ldt(1));
    return (...access) => g.thread.translate(register, ...access);
  }

  test("the last byte of an access must be within the limit", () => {
    const at = through(SEG_32BIT, 0xff);
    expect([at(0xfc, 4), at(0xff)]).toEqual([0x10fc, 0x10ff]);
    for (const offset of [0xfd, 0x100, -4]) expect(at(offset, 4)).toMatchObject(OUTSIDE);
    expect(through(SEG_32BIT | LIMIT_IN_PAGES, 1)(0x1fff)).toBe(0x2fff);
    expect(through(SEG_32BIT, 0xff, SS)(0x100)).toMatchObject({ vector: 12, errorCode: 0 });
  });

  test("negative offsets wrap in a segment of 4 GiB", () => {
    const at = through(SEG_32BIT | LIMIT_IN_PAGES, 0xfffff);
    expect([at(-4, 4), at(0xfffffffc, 4), at(-2, 4)]).toEqual([0xffc, 0xffc, 0xffe]);
  });

  test("an expand-down segment starts above its limit and ends by its width", () => {
    const [wide, narrow] = [through(EXPAND_DOWN | SEG_32BIT, 0xff), through(EXPAND_DOWN, 0xff)];
    expect([wide(0x100), wide(-4, 4), narrow(0xffff)]).toEqual([0x1100, 0xffc, 0x10fff]);
    for (const result of [wide(0xff), wide(-3, 4), narrow(0xffff, 2)]) expect(result).toMatchObject(OUTSIDE);
    expect(through(EXPAND_DOWN | SEG_32BIT | LIMIT_IN_PAGES, 0xfffff)(0)).toMatchObject(OUTSIDE);
  });

  test("rights and null selectors", () => {
    expect(through(READ_EXEC_ONLY, 0xff)(0, 1, "read")).toBe(0x1000);
    expect(through(READ_EXEC_ONLY, 0xff)(0, 1, "write")).toMatchObject(OUTSIDE);
    expect(through(CODE, 0xff)(0, 1, "write")).toMatchObject(OUTSIDE);
    expect(through(CODE | READ_EXEC_ONLY, 0xff, CS)(0)).toMatchObject(OUTSIDE);
    expect(Guest.start().thread.translate(GS, 0)).toMatchObject(OUTSIDE);
  });

  test("64-bit code has no checks, and bases only in FS and GS", () => {
    const g = Guest.start({ abi: "x86_64" });
    g.archPrctl(SET_GS, 2 ** 40);
    g.load(DS, gdt(g.set(-1, 0x1000, 0, SEG_32BIT)));
    expect([g.thread.translate(GS, -8, 8, "write"), g.thread.translate(DS, 0x50)]).toEqual([2 ** 40 - 8, 0x50]);
  });
});

test.each([
  [{}, 0],
  [{ iretClearsNullDsEs: false }, 3],
])("with %j, a return to user mode leaves the null selector 3 in DS as %i", (overrides, selector) => {
  const g = Guest.start({ overrides });
  g.load(Register.DS, 3);
  g.thread.returnToUser();
  expect(g.selector(Register.DS)).toBe(selector);
});
