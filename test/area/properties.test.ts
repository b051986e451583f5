import fc from "fast-check";
import { expect, test } from "vitest";
import { Descriptor, decodeUserDesc, encodeUserDesc, Register } from "../../src/area/index.js";
import { BUFFER, desc, EMPTY, END, Guest, gdt, READ_ONLY } from "./guest.js";

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 243, numRuns: 300 });
const word = fc.integer().map((value) => value >>> 0);
const field = fc.oneof(word, fc.constant(0));
const userDesc = fc.record(
  {
    entryNumber: fc.integer({ min: -2, max: 16 }),
    base: field,
    limit: field,
    flags: fc.oneof(word, fc.constantFrom(0, EMPTY, 0x51)),
  },
  { noNullPrototype: true },
);
const kernel = fc.record({
  release: fc.constantFrom("2.6.7", "3.17", "3.19", "4.7", "6.18"),
  bits: fc.constantFrom(32, 64),
});

test("a user_desc survives its bytes, and a descriptor keeps 20 bits of limit and 7 of flags", () => {
  check(userDesc, (d) => {
    expect(decodeUserDesc(encodeUserDesc(d))).toEqual(d);
    const kept = desc(d.entryNumber, d.base, d.limit & 0xfffff, d.flags & 0x7f);
    expect(Descriptor.fromUserDesc(d).toUserDesc(d.entryNumber)).toEqual(kept);
  });
});

test("a call changes at most the slot it names, and a refused one nothing", () => {
  check(kernel, fc.array(userDesc), (options, requests) => {
    const g = Guest.start(options);
    for (const d of requests) {
      const before = g.thread.slots;
      const result = g.set(d.entryNumber, d.base, d.limit, d.flags);
      const others = (slots) => slots.filter((slot) => slot.entryNumber !== result);
      expect(others(g.thread.slots)).toEqual(others(before));
      if (result >= 0) expect(g.get(result).base).toBe(d.base);
    }
  });
});

test("from 3.19 a slot is free or loadable 32-bit data, and GS always mirrors it after a switch", () => {
  check(fc.constantFrom("3.19", "6.18"), fc.array(userDesc), (release, requests) => {
    const g = Guest.start({ release });
    g.load(Register.GS, gdt(g.set(12, 0x1000)));
    for (const d of requests) g.set(12, d.base, d.limit, d.flags);
    g.thread.switchFrom(null);
    const stored = g.thread.descriptor(0x63);
    if (stored) expect(stored).toMatchObject({ present: true, big: true, code: false, privilege: 3 });
    if (g.selector(Register.GS))
      expect(g.thread.segments[Register.GS]).toMatchObject({ base: stored.base, limit: stored.limit });
  });
});

test("no guest values make a call throw", () => {
  const argument = fc.oneof(
    fc.integer(),
    fc.bigInt(0n, 2n ** 64n - 1n),
    fc.constantFrom(0, 1, 2, 16, 0x11, 0x1001, 0x1003, BUFFER, READ_ONLY, END - 4),
  );
  const name = fc.constantFrom("set_thread_area", "get_thread_area", "modify_ldt", "arch_prctl");
  const call = fc.tuple(
    name,
    fc.tuple(argument, argument, argument),
    fc.constantFrom("i386", "x86_64", "x32"),
    userDesc,
    fc.integer(),
  );
  check(fc.constantFrom("2.5.29", "2.5.50", "3.17", "6.18"), fc.array(call), (release, calls) => {
    const g = Guest.start({ release, observer: () => {} });
    for (const [name, args, abi, d, selector] of calls) {
      g.place(d);
      expect(g.call(name, args, abi)).toSatisfy(Number.isInteger);
      expect(g.thread.ptrace(25 + (selector & 1), g.thread, args[0], args[1], abi)).toSatisfy(Number.isInteger);
      g.thread.clone({ tls: args[2], abi });
      g.load((selector >>> 16) % 6, selector);
      g.thread.switchFrom(null);
    }
  });
});
