import { describe, expect, test } from "vitest";
import { Flag, Register } from "../../src/area/index.js";
import {
  BUFFER,
  desc,
  EFAULT,
  EINVAL,
  EMPTY,
  ENOSYS,
  EPERM,
  GET_FS,
  GET_GS,
  Guest,
  gdt,
  guestMemory,
  ldt,
  SET_FS,
  SET_GS,
} from "./guest.js";

const { DS, FS, GS } = Register;

describe("modify_ldt", () => {
  test("reading gives nothing until there is a table, then the whole capped count", () => {
    const g = Guest.start();
    expect(g.call("modify_ldt", [0, 0, 100])).toBe(0);
    g.writeLdt(desc(0, 0, 0, EMPTY));
    expect(g.call("modify_ldt", [0, BUFFER, 100])).toBe(100);
    expect(g.call("modify_ldt", [0, BUFFER, -1])).toBe(65536);
    expect(g.call("modify_ldt", [0, 0, 100])).toBe(EFAULT);
  });

  test("the last entry is 8191", () => {
    const g = Guest.start();
    expect([8191, 8192, -1].map((entry) => g.writeLdt(desc(entry, 0)))).toEqual([0, EINVAL, EINVAL]);
    g.call("modify_ldt", [0, BUFFER, 65536]);
    expect(g.memory.view(BUFFER).getBigUint64(65528, true)).toBe(0x00dff3000000ffffn);
  });

  test("the size is checked before the pointer", () => {
    const g = Guest.start();
    expect([g.call("modify_ldt", [1, 0, 15]), g.call("modify_ldt", [1, 0, 16])]).toEqual([EINVAL, EFAULT]);
  });

  test("the zero descriptor clears by function 1 and makes a segment by 0x11", () => {
    const g = Guest.start();
    g.writeLdt(desc(0, 0, 0, 0), 0x11);
    expect(g.thread.descriptor(ldt(0)).accessRights).toBe(0xf300);
    g.writeLdt(desc(0, 0, 0, 0), 1);
    expect(g.thread.descriptor(ldt(0))).toBeUndefined();
  });

  test("a 64-bit caller gets errors without their sign", () => {
    expect(Guest.start().writeLdt(desc(-1, 0), 0x11, "x86_64")).toBe(0xffffffea);
  });

  test("it can be configured out", () => {
    expect(Guest.start({ overrides: { modifyLdt: false } }).writeLdt(desc(0, 0))).toBe(ENOSYS);
  });

  test("threads share the table, fork copies it and exec drops it", () => {
    const g = Guest.start();
    const sibling = g.spawn();
    g.writeLdt(desc(0, 0x1000));
    const child = g.fork();
    g.writeLdt(desc(0, 0x2000));
    g.thread.exec(guestMemory());
    expect([g, sibling, child].map(({ thread }) => thread.descriptor(ldt(0))?.base)).toEqual([
      undefined,
      0x2000,
      0x1000,
    ]);
  });

  test("a sibling's register sees a write once it is switched to", () => {
    const g = Guest.start();
    g.writeLdt(desc(0, 0x1000));
    g.load(DS, ldt(0));
    const sibling = g.spawn();
    g.writeLdt(desc(0, 0, 0, EMPTY));
    expect([g.selector(DS), sibling.selector(DS)]).toEqual([0, ldt(0)]);
    sibling.thread.switchFrom(g.thread);
    expect(sibling.selector(DS)).toBe(0);
  });
});

describe("arch_prctl", () => {
  const start = (release, abi = "x86_64") => Guest.start({ release, abi });
  const read = (g, code) => g.archPrctl(code, BUFFER) || Number(g.memory.view(BUFFER).getBigUint64(0, true));

  test.each(["3.17", "6.1"])("%s: bases, limits and errors", (release) => {
    const g = start(release);
    const top = 2 ** 47 - 4096;
    expect([g.archPrctl(SET_FS, top - 1), g.archPrctl(SET_GS, 0x1234)]).toEqual([0, 0]);
    expect([top, -1, -1n].map((base) => g.archPrctl(SET_FS, base))).toEqual([EPERM, EPERM, EPERM]);
    g.thread.switchFrom(null);
    expect([read(g, GET_FS), read(g, GET_GS)]).toEqual([top - 1, 0x1234]);
    expect([g.archPrctl(GET_FS, 0), g.archPrctl(0x1005, BUFFER)]).toEqual([EFAULT, EINVAL]);
  });

  test("before 4.7 GS borrows the second slot and never gives it back", () => {
    const g = start("4.6");
    g.archPrctl(SET_GS, 0);
    expect([g.selector(GS), g.get(13)]).toEqual([0x6b, desc(13, 0)]);
    g.set(13, 0x7000);
    expect([g.base(GS), read(g, GET_GS)]).toEqual([0, 0x7000]);
    g.archPrctl(SET_GS, 2 ** 32);
    expect([g.selector(GS), g.get(13).base, read(g, GET_GS)]).toEqual([0, 0x7000, 2 ** 32]);
  });

  test("from 4.7 a selector and a base displace each other, and the slots stay as they are", () => {
    const g = start("4.7");
    g.archPrctl(SET_FS, 2 ** 40);
    g.load(FS, gdt(g.set(-1, 0x1000, 1, Flag.SEG_32BIT)));
    expect(read(g, GET_FS)).toBe(0x1000);
    g.archPrctl(SET_FS, 0x2000);
    expect([g.selector(FS), g.get(12).base]).toEqual([0, 0x1000]);
  });

  test("i386 has the call but not these codes", () => {
    expect(Guest.start().call("arch_prctl", [SET_FS, 0x1000])).toBe(EINVAL);
  });
});

describe("without IA32 emulation", () => {
  const faults = (options) => {
    const { kernel, thread } = Guest.start(options);
    return kernel.abis.map((abi) => thread.entryFault(abi)?.errorCode);
  };

  test.each([{ ia32Emulation: false }, { ia32DisabledAtBoot: true }])("%j closes only int $0x80", (overrides) => {
    expect(faults({ overrides: { ...overrides, x32: false } })).toEqual([0x402, undefined, undefined]);
    expect(faults({ overrides, bits: 32 })).toEqual([undefined]);
    expect(Guest.start({ overrides }).set(-1, 0x1000)).toBe(-38);
  });

  test("only the build option takes NT_386_TLS from a tracee in 32-bit code", () => {
    const read = (overrides) => Guest.start({ overrides }).thread.readTlsRegset();
    expect(read({ ia32Emulation: false })).toBe(EINVAL);
    expect(read({ ia32DisabledAtBoot: true })).toHaveLength(48);
  });
});
