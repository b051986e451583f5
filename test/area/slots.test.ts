import { describe, expect, test } from "vitest";
import { Flag, Register } from "../../src/area/index.js";
import { BUFFER, desc, EFAULT, EINVAL, EMPTY, END, ENOSYS, ESRCH, Guest, gdt, READ_ONLY } from "./guest.js";

const { ES, SS, DS, FS, GS } = Register;

function withFullSlots() {
  const g = Guest.start();
  for (const slot of g.kernel.slots) g.set(slot, slot * 0x1000);
  return g;
}

describe("order of checks", () => {
  test("refused contents come before ESRCH, and nothing is written back", () => {
    const g = withFullSlots();
    expect(g.set(-1, 0x1000, 1, 0)).toBe(EINVAL);
    expect(g.fetch().entryNumber).toBe(-1);
    expect(g.set(-1, 0x1000)).toBe(ESRCH);
    expect(g.set(-1, 0, 0, EMPTY)).toBe(ESRCH);
  });

  test("a read-only struct works with an index and fails with -1, leaving the slot free", () => {
    const g = Guest.start();
    expect(g.call("set_thread_area", [g.place(desc(-1, 0x1000), READ_ONLY)])).toBe(EFAULT);
    expect(g.get(12).flags).toBe(EMPTY);
    expect(g.call("set_thread_area", [g.place(desc(12, 0x1000), READ_ONLY)])).toBe(0);
    expect(g.call("get_thread_area", [READ_ONLY])).toBe(EFAULT);
  });

  test("set needs all 16 bytes at once, and get only the entry number at first", () => {
    const g = Guest.start();
    g.memory.view(END - 4).setInt32(0, 99, true);
    expect(g.call("set_thread_area", [END - 4])).toBe(EFAULT);
    expect(g.call("get_thread_area", [END - 4])).toBe(EINVAL);
    g.memory.view(END - 4).setInt32(0, 12, true);
    expect(g.call("get_thread_area", [END - 4])).toBe(EFAULT);
  });

  test.each([-2, 0, 6, 11, 15, 0x8000000c, 0x1000c])("entry %i is no slot", (entry) => {
    expect(Guest.start().set(entry, 0x1000)).toBe(EINVAL);
    expect(Guest.start().get(entry)).toBe(EINVAL);
  });
});

test("allocation takes the lowest free slot, and an index overwrites silently", () => {
  const g = withFullSlots();
  g.set(14, 0, 0, EMPTY);
  g.set(13, 0, 0, 0);
  expect([g.set(-1, 1), g.set(-1, 2), g.set(12, 3)]).toEqual([13, 14, 12]);
  expect(g.thread.slots.map((slot) => slot.base)).toEqual([3, 1, 2]);
});

test("the limit is cut to 20 bits, but all 32 decide whether it is empty", () => {
  const g = Guest.start();
  expect(g.get(g.set(-1, 0xffffffff, 0x12345678, 0xffffffd1))).toEqual(desc(12, 0xffffffff, 0x45678, 0x51));
  expect(g.set(12, 0, 0x100000, EMPTY)).toBe(EINVAL);
});

test("a half-patched stable kernel refuses both the zero descriptor and empty with lm", () => {
  const g = Guest.start({ release: "3.10.65", overrides: { refusesUnusualSegments: true } });
  expect([g.set(12, 0, 0, 0), g.set(12, 0, 0, EMPTY | Flag.LM), g.set(12, 0, 0, EMPTY)]).toEqual([EINVAL, EINVAL, 12]);
});

describe("entry paths", () => {
  test("the 64-bit and x32 paths give ENOSYS before looking at the pointer", () => {
    const g = Guest.start({ abi: "x86_64" });
    for (const abi of ["x86_64", "x32"]) {
      expect([g.call("set_thread_area", [0], abi), g.call("get_thread_area", [0], abi)]).toEqual([ENOSYS, ENOSYS]);
    }
  });

  test("the 32-bit path sees the low half of a register, however it is given", () => {
    const g = Guest.start({ abi: "x86_64" });
    g.place(desc(12, 0x1000));
    for (const pointer of [2 ** 32 + BUFFER, (1n << 63n) + BigInt(BUFFER), BUFFER - 2 ** 32]) {
      expect(g.call("set_thread_area", [pointer])).toBe(0);
    }
  });

  test("without IA32 emulation it is shut", () => {
    expect(Guest.start({ abi: "x86_64", overrides: { ia32Emulation: false } }).set(-1, 0x1000)).toBe(ENOSYS);
  });

  test("a number is ours only in its own ABI", () => {
    const { thread } = Guest.start();
    const others = [thread.syscall("i386", 205), thread.syscall("x86_64", 243), thread.syscall("x32", 158)];
    expect(others).toEqual([undefined, undefined, undefined]);
  });
});

describe("registers that name a changed slot", () => {
  function freshAfterChange(options, privilege = 3) {
    const g = Guest.start(options);
    const selector = g.set(-1, 0x1000) * 8;
    for (const register of [DS, ES, FS, GS]) g.load(register, selector + privilege);
    g.load(SS, selector + 3);
    g.set(g.first, 0x2000);
    const names = Object.entries({ DS, ES, FS, GS, SS }).filter(([, register]) => g.base(register) === 0x2000);
    return names.map(([name]) => name).join(" ");
  }

  test.each([
    [{ bits: 64, release: "4.6" }, 3, ""],
    [{ bits: 64, release: "4.7" }, 3, "DS ES FS GS"],
    [{ bits: 64 }, 0, ""],
    [{ bits: 32, release: "2.6.19" }, 3, "DS ES"],
    [{ bits: 32, release: "2.6.20" }, 3, "DS ES GS"],
    [{ bits: 32, release: "2.6.21" }, 3, "DS ES FS"],
    [{ bits: 32, release: "4.6" }, 3, "DS ES FS"],
    [{ bits: 32, release: "4.6", overrides: { reloadsGsOnReturn: true } }, 3, "DS ES FS GS"],
    [{ bits: 32, release: "4.7" }, 3, "DS ES FS GS"],
    [{ bits: 32 }, 1, "DS ES FS"],
  ])("%j with privilege %i refreshes [%s]", (options, privilege, expected) => {
    expect(freshAfterChange(options, privilege)).toBe(expected);
  });

  test("SS is renewed on return, and faults there if its slot was cleared", () => {
    const g = Guest.start();
    g.load(SS, gdt(g.set(-1, 0x1000)));
    g.set(12, 0x2000);
    expect(g.thread.returnToUser()).toBeUndefined();
    expect(g.base(SS)).toBe(0x2000);
    g.set(12, 0, 0, EMPTY);
    expect(g.thread.returnToUser()).toMatchObject({ vector: 13, errorCode: 0x60 });
  });

  test("revision moves when a register does, and only then", () => {
    const g = Guest.start();
    g.load(GS, gdt(g.set(-1, 0x1000)));
    const { revision } = g.thread;
    g.set(12, 0x1000);
    g.set(13, 0x5000);
    g.load(GS, gdt(12));
    g.thread.switchFrom(null);
    g.thread.returnToUser();
    expect(g.thread.revision).toBe(revision);
    g.set(12, 0x2000);
    expect(g.thread.revision).not.toBe(revision);
  });
});

describe("the interface before 2.5.32", () => {
  const early = (release) => Guest.start({ release, bits: 32 });

  test("2.5.29 takes a base, a limit and three flags", () => {
    const g = early("2.5.29");
    expect(g.call("set_thread_area", [0x5000, 0x10, 2])).toBe(0x0b);
    expect(g.thread.descriptor(0x0b)).toMatchObject({ base: 0x5000, limit: 0x10, writable: true, big: true });
    g.call("set_thread_area", [0x5000, 0x10, 1]);
    expect(g.thread.descriptor(0x0b)).toMatchObject({ limit: 0x10fff, writable: false });
    expect(g.call("set_thread_area", [0, 0, 8])).toBe(EINVAL);
    expect(g.call("set_thread_area", [0, 0x100000, 4])).toBe(EINVAL);
    expect(g.call("set_thread_area", [0x5000, 0x10, 4])).toBe(0);
    expect(g.thread.descriptor(0x0b)).toBeUndefined();
  });

  test.each(["2.5.30", "2.5.31"])("%s takes a base and one flag", (release) => {
    const g = early(release);
    expect(g.call("set_thread_area", [0x5000, 1, 0xdead])).toBe(0x0b);
    expect(g.thread.descriptor(0x0b)).toMatchObject({ base: 0x5000, limit: 0xffffffff, writable: true });
    g.call("set_thread_area", [0x5000, 0]);
    expect(g.thread.descriptor(0x0b).writable).toBe(false);
    expect(g.call("set_thread_area", [0x5000, 2])).toBe(EINVAL);
    expect(g.get(1)).toBe(ENOSYS);
    expect(g.fork({ tls: 0 })).toBeInstanceOf(Guest);
  });
});
