import { describe, expect, test } from "vitest";
import { Flag, Kernel, Register } from "../../src/area/index.js";
import { BUFFER, desc, EINVAL, EIO, EMPTY, ENOSYS, EPERM, Guest, gdt, guestMemory, ldt, SET_FS } from "./guest.js";

const { CS, DS, FS } = Register;
const [K32, K64, PROGRAM_64] = [{ bits: 32 }, { bits: 64 }, { abi: "x86_64" }];

/** Does the steps in order, and gives the result of the last. */
const steps =
  (...all) =>
  (g) =>
    all.map((step) => step(g)).at(-1);
const fill = (g) => g.set(g.first, 0x1000);
const hold = (register) => steps(fill, (g) => g.load(register, gdt(g.first)));
const ptraceGet = (g) => g.thread.ptrace(25, g.thread, g.first, BUFFER);
const execs = steps(
  fill,
  (g) => g.thread.exec(g.memory),
  (g) => g.get(g.first).base,
);
const fsAfterSigreturn = (privilegeOf) =>
  steps(fill, (g) => {
    const [es, cs, ss, ds, , gs] = g.thread.segments.map((segment) => segment.selector);
    g.thread.sigreturn({ es, cs, ss, ds, gs, fs: privilegeOf(g) });
    return g.selector(FS);
  });
const ldtWriteUnderDs = steps(
  (g) => g.writeLdt(desc(0, 1)),
  (g) => g.load(DS, ldt(0)),
  (g) => g.writeLdt(desc(0, 2)),
  (g) => g.base(DS),
);
const write16Bit = (g) => g.writeLdt(desc(0, 1, 1, 0));
const setFsLow = steps(
  (g) => g.archPrctl(SET_FS, 0x1000),
  (g) => g.selector(FS),
);

// What is seen, the kernel, the last release with the old result and the first with the new, the probe, the two results.
test.each([
  ["the struct interface", K32, "2.5.31", "2.5.32", (g) => g.get(6).flags ?? g.get(6), ENOSYS, EMPTY],
  ["the calls", K64, "2.5.42", "2.5.43", (g) => g.set(-1, 1), ENOSYS, 11],
  ["exec clearing", K32, "2.5.45", "2.5.46", execs, 0x1000, 0],
  ["exec clearing", K64, "2.5.52", "2.5.53", execs, 0x1000, 0],
  ["ptrace", K32, "2.5.56", "2.5.57", ptraceGet, EIO, 0],
  ["ptrace", K64, "2.5.58", "2.5.59", ptraceGet, EIO, 0],
  [
    "the 64-bit entry",
    K64,
    "2.5.64",
    "2.5.65",
    (g) => g.call("set_thread_area", [g.place(desc(-1, 1))], "x86_64"),
    0,
    ENOSYS,
  ],
  ["slot borrowing", PROGRAM_64, "2.5.64", "2.5.65", setFsLow, 0, 0x5b],
  ["seg_32bit read-back", K32, "2.6.6", "2.6.7", (g) => g.get(g.set(6, 1, 1, Flag.SEG_32BIT)).flags, 0, 1],
  ["the first slot", K64, "2.6.11", "2.6.12", (g) => g.set(-1, 1), 11, 12],
  [
    "clone with empty",
    K32,
    "2.6.24",
    "2.6.25",
    (g) => g.fork({ tls: g.place(desc(6, 0, 0, EMPTY)) }) === EINVAL,
    true,
    false,
  ],
  ["the core note", K32, "2.6.24", "2.6.25", steps(fill, (g) => g.thread.coreNote()?.length), undefined, 48],
  ["register sets", K32, "2.6.33", "2.6.34", (g) => g.thread.writeTlsRegset(new Uint8Array(16)), EIO, 16],
  ["x32", K64, "3.3", "3.4", (g) => g.call("arch_prctl", [SET_FS, 0], "x32"), ENOSYS, 0],
  ["16-bit LDT segments", K64, "3.14", "3.15", write16Bit, 0, EINVAL],
  ["16-bit LDT segments", K64, "3.15", "3.16", write16Bit, EINVAL, 0],
  ["16-bit segments", K32, "3.18", "3.19", (g) => g.set(6, 1, 1, 0), 6, EINVAL],
  ["the zero descriptor", K32, "3.18", "3.19", (g) => g.get(g.set(6, 0, 0, 0)).flags, 0, EMPTY],
  [
    "empty with lm",
    K64,
    "3.18",
    "3.19",
    steps(
      (g) => g.set(12, 0, 0, EMPTY | Flag.LM),
      (g) => g.set(-1, 1),
    ),
    13,
    12,
  ],
  [
    "the DS/ES bug",
    K64,
    "3.18",
    "3.19",
    steps(
      hold(DS),
      (g) => g.thread.switchFrom(null),
      (g) => g.selector(DS),
    ),
    0,
    0x63,
  ],
  [
    "clone by int $0x80",
    PROGRAM_64,
    "4.0",
    "4.1",
    (g) => g.spawn({ abi: "i386", tls: g.place(desc(14, 7)) }).get(14).base,
    0,
    7,
  ],
  [
    "refreshing",
    K64,
    "4.6",
    "4.7",
    steps(
      hold(FS),
      (g) => g.set(12, 2),
      (g) => g.base(FS),
    ),
    0x1000,
    2,
  ],
  ["slot borrowing", PROGRAM_64, "4.6", "4.7", setFsLow, 0x63, 0],
  [
    "an x32 program's limit",
    { abi: "x32" },
    "4.6",
    "4.7",
    (g) => g.call("arch_prctl", [SET_FS, 2 ** 32], "x32"),
    EPERM,
    0,
  ],
  [
    "the view",
    PROGRAM_64,
    "4.8",
    "4.9",
    steps(
      (g) => g.load(CS, 0x23),
      (g) => g.thread.readTlsRegset() === EINVAL,
    ),
    true,
    false,
  ],
  ["arch_prctl", K32, "4.11", "4.12", (g) => g.call("arch_prctl", [SET_FS, 0]), ENOSYS, EINVAL],
  [
    "the accessed bit",
    K64,
    "4.14",
    "4.15",
    steps(fill, (g) => g.thread.descriptor(0x63).accessRights),
    0xd0f200,
    0xd0f300,
  ],
  ["an LDT write under DS", K64, "4.13", "4.14", ldtWriteUnderDs, 1, 2],
  [
    "poking fs_base",
    PROGRAM_64,
    "5.8",
    "5.9",
    steps(
      hold(FS),
      (g) => g.thread.pokeBase(FS, 5),
      (g) => g.selector(FS),
    ),
    0,
    0x63,
  ],
  [
    "wrfsbase",
    PROGRAM_64,
    "5.8",
    "5.9",
    steps(
      hold(FS),
      (g) => g.thread.writeBase(FS, -8),
      (g) => g.thread.switchFrom(null),
      (g) => g.base(FS),
    ),
    0x1000,
    -8,
  ],
  ["ARCH_GET_CPUID", K64, "4.11", "4.12", (g) => g.archPrctl(0x1011, 0), EINVAL, 1],
  ["ARCH_GET_XCOMP_SUPP", K32, "5.15", "5.16", (g) => g.call("arch_prctl", [0x1021, BUFFER]), EINVAL, 0],
  ["ARCH_GET_XCOMP_GUEST_PERM", K64, "5.16", "5.17", (g) => g.archPrctl(0x1024, BUFFER), EINVAL, 0],
  ["the CPU's number", K32, "6.2", "6.3", (g) => g.thread.descriptor(0xe3)?.accessRights, undefined, 0x40f500],
  ["asking for APX", K64, "6.15", "6.16", (g) => g.archPrctl(0x1023, 19), EINVAL, -95],
  ["sigreturn of 0", K64, "6.14", "6.15", fsAfterSigreturn(() => 0), 3, 0],
  ["sigreturn of privilege 0", K32, "6.14", "6.15", fsAfterSigreturn((g) => g.first * 8), 0x30, 0x33],
])("%s on %j changes between %s and %s", (_, options, before, after, probe, old, fresh) => {
  expect([before, after].map((release) => probe(Guest.start({ ...options, release })))).toEqual([old, fresh]);
});

test.each([
  ["set", "mips", "2.6.14", "2.6.15", (t) => t.syscall("o32", 4283, 1), -89, 0],
  ["CLONE_SETTLS", "mips", "2.6.14", "2.6.15", (t) => t.clone({ tls: 5 }).pointer, 0, 5],
  ["rdhwr", "mips", "2.6.14", "2.6.15", (t) => t.emulateRdhwr(0x7c03e83b)?.destination, undefined, 3],
  ["rdhwr $1", "mips", "2.6.24", "2.6.25", (t) => t.emulateRdhwr(0x7c03083b)?.value, undefined, 32n],
  ["rdhwr $7", "mips", "3.9", "3.10", (t) => t.emulateRdhwr(0x7c03383b)?.destination, undefined, 0],
  [
    "microMIPS v1",
    "mips",
    "3.9",
    "3.10",
    (t) => t.emulateRdhwr(0x007d6b3c, { microMips: true })?.destination,
    undefined,
    3,
  ],
  [
    "microMIPS v0",
    "mips",
    "4.4",
    "4.5",
    (t) => t.emulateRdhwr(0x005d6b3c, { microMips: true })?.destination,
    undefined,
    2,
  ],
  ["set", "m68k", "2.6.33", "2.6.34", (t) => t.syscall("m68k", 334, 1), ENOSYS, 0],
  ["get", "m68k", "2.6.33", "2.6.34", (t) => t.syscall("m68k", 333), ENOSYS, 0],
  ["ptrace", "m68k", "2.6.33", "2.6.34", (t) => t.ptrace(25, t, 0, BUFFER), EIO, 0],
])("%s on %s changes between %s and %s", (_, arch, before, after, probe, old, fresh) => {
  const results = [before, after].map((release) => probe(new Kernel({ arch, release }).createThread(guestMemory())));
  expect(results).toEqual([old, fresh]);
});

test("32-bit 3.15 kept its 16-bit segments", () => {
  expect(write16Bit(Guest.start({ bits: 32, release: "3.15" }))).toBe(0);
});

describe("spelling", () => {
  const behaviours = (release) => new Kernel({ arch: "x86", release }).behaviours;

  test.each([
    ["6.1.0-18-amd64", "6.1"],
    ["5.15.167.4-microsoft-standard-WSL2", "5.15"],
    ["3.10.0-1160.el7.x86_64", "3.10"],
    ["2.6.32-754.35.1.el6.i686", "2.6.32"],
    ["2.6.18.8", "2.6.18"],
    ["2.6.7-rc1", "2.6.7"],
    ["3.19-rc1", "3.19"],
    ["4.6.7+", "4.6"],
    ["2.6.9smp", "2.6.9"],
    ["4.14.98\n", "4.14"],
    ["v4.7", "4.7"],
    ["10.2", undefined],
  ])("%j is %s", (spelled, plain) => {
    expect(behaviours(spelled)).toEqual(behaviours(plain));
  });

  test.each(["", "6", "latest", "6.x", "2.5.28", "2.4.37", "6.1 amd64"])("%j is refused", (release) => {
    expect(() => behaviours(release)).toThrow(RangeError);
  });
});
