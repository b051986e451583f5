import { expect, test } from "vitest";
import { ADDRESS_LIMIT, ADDRESS_LIMIT_64, PAGE_SIZE } from "../../../src/cpu/base/layout.js";
import { GROUP_PAGES } from "../../../src/cpu/memory/frames.js";
import { READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import { frameOf, PageTable } from "../../../src/cpu/memory/page-table.js";
import { SparseMemory } from "../../../src/cpu/memory/sparse.js";
import {
  ADDEND_OFFSET,
  DIRECT_ADDEND,
  DIRECT_TLB,
  GENERAL_TLB,
  TLB_REACH,
  tlbOffset,
} from "../../../src/cpu/memory/tlb.js";
import { Random } from "../support/random.js";

const WINDOW_PAGES = 8;
const around = (address) => address - (WINDOW_PAGES / 2) * PAGE_SIZE;
const ENDS = [0, ADDRESS_LIMIT_64 - WINDOW_PAGES * PAGE_SIZE];
const LAYOUTS = {
  usual: [2 * 2 ** 22, 0x5555_5560_0000, 0x7fff_f7e0_0000].map(around).concat(ENDS),
  // These share the low halves of their addresses, or their entries.
  clashing: [2 ** 30, 2 ** 32, 2 ** 33, 2 ** 40, 2 ** 40 + 2 ** 22, 0x6020 * 2 ** 32].map(around).concat(ENDS),
};

const fillerOf = (address) => 1 + ((address / PAGE_SIZE) % 251);
const pageAt = (address) => Math.floor(address / PAGE_SIZE) * PAGE_SIZE;

/** The index that translated code would use for an access, if the limits let it through. */
function throughLimits(memory, format, address, length, right) {
  const entry = (right === WRITE ? format.write : format.read) + tlbOffset(format, Math.floor(address / PAGE_SIZE));
  const data = new DataView(memory.wasm.buffer, entry, format.entrySize);
  if (BigInt.asUintN(64, BigInt(address) - data.getBigInt64(0, true)) > TLB_REACH - length) return undefined;
  return (address + (format === DIRECT_TLB ? DIRECT_ADDEND : data.getInt32(ADDEND_OFFSET, true))) >>> 0;
}

test.each([
  ["usual", "one"],
  ["clashing", "one"],
  ["clashing", "two"],
])("sparse memory and its limits agree with a table of %s pages, seed %s", (layout, seed) => {
  const random = new Random(seed);
  const PAGES = LAYOUTS[layout].flatMap((start) =>
    Array.from({ length: WINDOW_PAGES }, (_, index) => start + index * PAGE_SIZE),
  );
  const memory = new SparseMemory(true);
  const model = new Map(PAGES.map((page) => [page, { rights: 0, bytes: new Uint8Array(PAGE_SIZE), isDirty: false }]));
  let inUse = 0;
  let passed = 0;
  memory.pager = (address, page) => page.fill(fillerOf(address)).length > 0;
  memory.ledger = { allowsPage: () => true, take: () => inUse++, release: () => inUse--, runOut: () => expect.fail() };

  const somePages = () => {
    const [one, other] = [random.pick(PAGES), random.pick(PAGES)];
    // Some ranges are terabytes long.
    const [start, end] = random.below(12)
      ? [one, one + PAGE_SIZE]
      : [Math.min(one, other), Math.max(one, other) + PAGE_SIZE];
    return { start, length: end - start, pages: PAGES.filter((page) => page >= start && page < end) };
  };
  const someBytes = () => {
    const length = 1 + random.below(random.pick([16, 512, 3 * PAGE_SIZE]));
    const address = random.pick(PAGES) + random.pick([random.below(PAGE_SIZE), -random.below(length)]);
    const isKnown = (at) => at < 0 || at >= ADDRESS_LIMIT_64 || model.has(pageAt(at));
    return isKnown(address) && isKnown(address + length - 1) ? { address, length } : someBytes();
  };
  const byteAt = (address) => model.get(pageAt(address)).bytes[address % PAGE_SIZE];
  const expectBytes = (actual, address) =>
    expect(actual.findIndex((byte, at) => byte !== byteAt(address + at))).toBe(-1);
  const reach = (address, length, right) => {
    let at = address;
    while (at < address + length && model.get(pageAt(at))?.rights & right) at = pageAt(at) + PAGE_SIZE;
    return Math.min(at - address, length);
  };

  const steps = {
    protect() {
      const { start, length, pages } = somePages();
      const rights = random.pick([0, READ, READ | WRITE, READ | WRITE, READ | WRITE]);
      memory.protect(start, length, rights);
      for (const page of pages) model.get(page).rights = rights;
    },
    discard() {
      const { start, length, pages } = somePages();
      const isDeferred = random.below(2) === 0;
      memory.discard(start, length, isDeferred);
      for (const page of pages) {
        model.get(page).bytes.fill(isDeferred ? fillerOf(page) : 0);
        model.get(page).isDirty = false;
      }
    },
    read() {
      const { address, length } = someBytes();
      const count = memory.accessible(address, length, READ);
      expect(count).toBe(reach(address, length, READ));
      const actual = random.below(2)
        ? memory.range(address, count, READ)
        : Buffer.concat(memory.pieces(address, count, READ));
      expect(actual.length).toBe(count);
      expectBytes(actual, address);
    },
    write() {
      const { address, length } = someBytes();
      const data = Uint8Array.from({ length: memory.accessible(address, length, WRITE) }, () => random.u32());
      expect(data.length).toBe(reach(address, length, WRITE));
      memory.write(address, data);
      data.forEach((byte, at) => {
        const page = model.get(pageAt(address + at));
        page.bytes[(address + at) % PAGE_SIZE] = byte;
        page.isDirty = true;
      });
    },
    takeDirty() {
      const page = random.pick(PAGES);
      expect(memory.takeDirty(page)).toBe(model.get(page).isDirty);
      model.get(page).isDirty = false;
    },
    accessAsTranslated() {
      const { address, length: wanted } = someBytes();
      const [length, right] = [Math.min(wanted, 512), random.pick([READ, WRITE])];
      const index = throughLimits(memory, random.pick([GENERAL_TLB, DIRECT_TLB]), address, length, right);
      if (index === undefined) return;
      passed++;
      expect(reach(address, length, right)).toBe(length);
      if (right === WRITE)
        for (const at of [address, address + length - 1]) expect(model.get(pageAt(at)).isDirty).toBe(true);
      expectBytes(memory.bytes.subarray(index, index + length), address);
    },
  };
  const names = [...Object.keys(steps), "read", "write", "accessAsTranslated", "accessAsTranslated"];
  for (let step = 0; step < 3000; step++) steps[random.pick(names)]();

  expect(passed).toBeGreaterThan(50);
  expect(memory.needsGeneralTlb).toBe(layout === "clashing");
  expect(inUse).toBeGreaterThan(0);
  memory.discard(0, ADDRESS_LIMIT_64);
  expect([inUse, memory.needsGeneralTlb]).toEqual([0, false]);
});

test("an address beyond either end faults there, however far", () => {
  const memory = new SparseMemory(true);
  memory.protect(0, ADDRESS_LIMIT_64, READ | WRITE);
  for (const address of [-1, -8, -(2 ** 47), 2 ** 47, 2 ** 63, 2 ** 64]) {
    expect(() => memory.read32(address)).toThrow(expect.objectContaining({ kind: "page", code: READ, address }));
  }
});

test("nearly 4 GiB of pages get frames of their own, however thinly they are spread", () => {
  const table = new PageTable();
  const isTaken = new Uint8Array(ADDRESS_LIMIT / PAGE_SIZE);
  let count = 0;
  const add = () => table.add(count * (GROUP_PAGES / 8 + 1), 0);
  for (let entry = add(); entry; count++, entry = add()) isTaken[frameOf(entry)] = 1;
  expect(count).toBe(isTaken.length - 1);
  expect(isTaken.indexOf(0)).toBe(count);
});

test("a large range is in one piece, in whatever order it is touched and whatever shares its low half", () => {
  const random = new Random("order");
  const memory = new SparseMemory(true);
  const [start, length] = [2 ** 40, 64 << 20];
  memory.protect(0, ADDRESS_LIMIT_64, READ);
  memory.check(0, length, READ);
  for (let touch = 0; touch < 100; touch++) memory.read8(start + random.below(length));
  expect(memory.pieces(start, length, READ).length).toBe(1);
});
