// The classic probes, step for step through the library, against what real kernels printed.

import { describe, expect, test } from "vitest";
import { callNumbers, Flag, Kernel, Register } from "../../src/area/index.js";
import { recordedKernels, recording } from "../support/recordings.js";
import { desc, EMPTY, Guest, gdt, guestMemory, SET_FS, shown, USUAL } from "./guest.js";

const { ES, DS, FS, GS } = Register;
// The probes' arrays are placed so that each word's address gives the value they hold there.
const [A, B] = [0xaaaa0000, 0xbbbb0000];
function peek(guest, register, offset = 0) {
  const { base } = guest.thread.segments[register];
  const address = (base + offset) >>> 0;
  return ((address & 0xffff0000) >>> 0) + (address & 0xffff) / 4;
}

function kinds(g, show) {
  show("16-bit", g.set(-1, A, 1, Flag.USEABLE));
  show("code", g.set(-1, A, 1, Flag.SEG_32BIT | Flag.CODE));
  show("not present", g.set(-1, A, 1, Flag.SEG_32BIT | Flag.SEG_NOT_PRESENT));
}

const occupies = (name, flags) => (g, show) => {
  const first = g.set(-1, 0, 0, flags);
  show(name, first < 0 ? first : Number(g.set(-1, A) !== first));
};

const sweep = (name, base, limit) => (g, show) => {
  for (let flags = 0; flags < 256; flags++) {
    const result = g.set(g.first, base, limit, flags);
    show(name, result < 0 ? result : g.get(g.first).flags | (Number(g.set(-1, 0, 0, EMPTY) !== g.first) << 8));
    g.set(g.first, 0, 0, EMPTY);
  }
};

const X86 = {
  "x86-flags": [sweep("base 0, limit 0", 0, 0), sweep("base 0x1000, limit 1", 0x1000, 1)],
  "x86-slots": [
    (g, show) => {
      for (const [name, register] of Object.entries({ gs: GS, fs: FS, ds: DS }))
        show(`${name} at entry`, g.selector(register));
    },
    (g, show) => {
      for (let i = 0; i < 4; i++) show("allocate", g.set(-1, A));
    },
    (g, show) => {
      let mask = 0;
      for (let i = 0; i < 31; i++) if (typeof g.get(i) === "object") mask |= 1 << i;
      show("readable entries, as a mask", mask);
      show("get entry -1", g.get(-1));
      show("set entry 0", g.set(0, A, 1));
      show("set NULL", g.call("set_thread_area", [0]));
      show("get NULL", g.call("get_thread_area", [0]));
    },
    (g, show) => {
      const entry = g.set(-1, A);
      show("flags read back", g.get(entry).flags);
      g.set(entry, 0, 0, EMPTY);
      show("flags of a cleared slot", g.get(entry).flags);
      show("all-zero allocate", g.set(-1, 0, 0, 0));
      show("all-zero allocate again", g.set(-1, 0, 0, 0));
    },
    kinds,
    (g, show) => {
      g.load(GS, gdt(g.set(-1, A)));
      g.set(g.first, B);
      show("gs:0 after its slot changed", peek(g, GS));
    },
    (g, show) => {
      g.load(GS, gdt(g.set(-1, A)));
      g.set(g.first, 0, 0, EMPTY);
      show("gs after its slot was cleared", g.selector(GS));
    },
    (g, show) => {
      g.load(GS, gdt(g.set(-1, A + 8)));
      g.load(FS, gdt(g.set(-1, B)));
      show("gs:-4", peek(g, GS, -4));
      show("fs:4", peek(g, FS, 4));
    },
    (g, show) => {
      g.load(GS, gdt(g.set(-1, A)));
      show("child gs:0", peek(g.fork({ tls: g.place(desc(g.first, B)) }), GS));
      show("parent gs:0", peek(g, GS));
      show("CLONE_SETTLS with entry -1", g.fork({ tls: g.place(desc(-1, B)) }));
    },
  ],
  "x86-history": [
    occupies("empty with lm set occupies a slot", EMPTY | Flag.LM),
    occupies("empty with other padding set occupies a slot", EMPTY | 0xffffff00),
    occupies("all-zero occupies a slot", 0),
    (g, show) => show("all-zero reads back with flags", g.get(g.set(-1, 0, 0, 0)).flags),
    kinds,
    (g, show) => show("lar", g.thread.descriptor(gdt(g.set(-1, A, 0xfffff, USUAL))).accessRights),
    (g, show) => {
      g.load(FS, gdt(g.set(-1, A)));
      g.set(g.first, B);
      show("fs:0 right after its slot changed", peek(g, FS));
      g.thread.switchFrom(null);
      show("fs:0 after sleeping", peek(g, FS));
    },
    (g, show) => {
      g.set(-1, A);
      const child = g.fork();
      child.set(g.first, B);
      g.load(ES, gdt(g.first));
      g.thread.switchFrom(child.thread);
      show("es:0 after a switch from another task", peek(g, ES));
    },
  ],
  "x64-prctl": [
    (g, show) => {
      show("set by syscall", g.thread.syscall("x86_64", 205, g.place(desc(12, 0))));
      show("get by syscall", g.thread.syscall("x86_64", 211, g.place(desc(12, 0))));
      show("allocate by int 0x80", g.set(-1, A));
    },
    (g, show) => {
      show("SET_FS below 4 GiB", g.archPrctl(SET_FS, A));
      show("fs selector", g.selector(FS));
      show("slot 12 flags", g.get(12).flags);
      show("next allocation", g.set(-1, B));
    },
    (g, show) => {
      show("SET_FS above 4 GiB", g.archPrctl(SET_FS, 1n << 40n));
      show("fs selector", g.selector(FS));
      show("next allocation", g.set(-1, B));
      show("SET_FS non-canonical", g.archPrctl(SET_FS, 1n << 60n));
    },
    (g, show) => {
      g.load(FS, gdt(g.set(-1, B)));
      show("fs:0 through the slot", peek(g, FS));
      g.archPrctl(SET_FS, A);
      show("fs:0 after SET_FS", peek(g, FS));
      g.load(FS, gdt(g.first));
      show("fs:0 through the slot again", peek(g, FS));
    },
  ],
};

function pointerProbe(arch, release, show) {
  const abi = arch === "mips" ? "o32" : "m68k";
  const thread = new Kernel({ arch, release }).createThread(guestMemory());
  const set = (t, value) => t.syscall(abi, callNumbers(abi).set_thread_area, value);
  const rdhwr = (t, word, options) => Number(t.emulateRdhwr(word, options).value);
  const pointer = (t) => {
    const value = arch === "mips" ? rdhwr(t, 0x7c03e83b) : t.syscall(abi, 333);
    return value < -4095 ? value >>> 0 : value;
  };
  for (const value of [0x12345678, 0x80000001, -14, 0]) {
    show("set", set(thread, value));
    show("pointer", pointer(thread));
  }
  set(thread, 0x1000);
  const child = thread.clone({ memory: guestMemory() });
  show("child inherits", pointer(child));
  set(child, 0x2000);
  show("parent keeps", pointer(thread));
  if (arch !== "mips") return;
  set(thread, 0x1234560);
  show("rdhwr into t1", rdhwr(thread, 0x7c09e83b));
  show("rdhwr in a delay slot", rdhwr(thread, 0x7c09e83b, { inDelaySlot: true }));
}

const sourceOf = (probe) => `${probe === "pointer" ? "test/area/programs" : "guests/probes/classic"}/${probe}.c`;

describe.each([...Object.keys(X86), "pointer"])("%s", (probe) => {
  test.each(recordedKernels(sourceOf(probe)))("$kernel", ({ source, kernel, release, machine }) => {
    const output = [];
    const show = (name, value) => output.push(shown(name, value));
    const options = { release, bits: machine === "i386" ? 32 : 64, abi: probe === "x64-prctl" ? "x86_64" : "i386" };
    if (probe === "pointer") pointerProbe(machine, release, show);
    else for (const step of X86[probe]) step(Guest.start(options), show);
    expect(output).toEqual(recording(source, kernel).trimEnd().split("\n"));
  });
});
