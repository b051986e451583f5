import { expect, test } from "vitest";
import { ADDRESS_LIMIT_64, PAGE_SIZE, READ, WRITE } from "../../../src/cpu/index.js";
import { ENOMEM } from "../../../src/linux/abi/errno.js";
import { Quota } from "../../../src/linux/base/quota.js";
import { AddressSpace } from "../../../src/linux/memory/address-space.js";
import { CpuPool } from "../../../src/linux/memory/cpu-pool.js";
import { anonymousMapping, GROWS_DOWN, NO_RESERVE } from "../../../src/linux/memory/mapping.js";
import { Reclaimer } from "../../../src/linux/memory/reclaimer.js";
import { SharedMemory, SharedPages } from "../../../src/linux/memory/shared-pages.js";
import { dumpedParts } from "../../../src/linux/run/core/segments.js";
import { TOYS } from "../../cpu/support/toy.js";

const LIMIT = 16 << 20;
const TERABYTE = 2 ** 40;
const ABI_64 = { frontEnd: TOYS.general.frontEnd, taskSize: ADDRESS_LIMIT_64 - PAGE_SIZE };

function createSpace(abi = ABI_64) {
  const resources = {
    cpus: new CpuPool({}, LIMIT),
    memoryBudget: new Quota(LIMIT),
    mappingQuota: new Quota(1000),
    mappingsPerSpace: 1000,
    reclaimer: new Reclaimer(LIMIT),
    sharedPages: new SharedPages(),
    isOutOfMemory: false,
  };
  return { resources, space: new AddressSpace(resources, abi, false) };
}

function reserve(space, start, length) {
  space.add(anonymousMapping(start, start + length, READ | WRITE, "", NO_RESERVE));
}

test("terabytes are mapped, forked, moved and dumped at the cost of the pages in use", () => {
  const { resources, space } = createSpace();
  const offsets = [0, 5 * TERABYTE + 2 * PAGE_SIZE, 16 * TERABYTE - 4];
  reserve(space, TERABYTE, 16 * TERABYTE);
  for (const [index, offset] of offsets.entries()) space.memory.write32(TERABYTE + offset, index + 1);
  const child = space.fork();
  space.memory.write32(TERABYTE, 9);
  child.move(TERABYTE, 17 * TERABYTE, 40 * TERABYTE);
  child.protect(40 * TERABYTE, 56 * TERABYTE, READ);

  expect(offsets.map((offset) => child.memory.read32(40 * TERABYTE + offset))).toEqual([1, 2, 3]);
  expect(child.memory.accessible(TERABYTE, 1, READ) + child.memory.accessible(40 * TERABYTE, 1, WRITE)).toBe(0);
  expect(resources.memoryBudget.used).toBe(6 * PAGE_SIZE);
  expect(dumpedParts(space).map(({ mapping, size }) => [mapping.start, mapping.end, size])).toEqual([
    [TERABYTE, 6 * TERABYTE + 2 * PAGE_SIZE, PAGE_SIZE],
    [6 * TERABYTE + 2 * PAGE_SIZE, 17 * TERABYTE - PAGE_SIZE, PAGE_SIZE],
    [17 * TERABYTE - PAGE_SIZE, 17 * TERABYTE, PAGE_SIZE],
  ]);
  child.release();
  space.release();
  expect([resources.memoryBudget.used, resources.reclaimer.held]).toEqual([0, 0]);
});

test("a request for more than all memory is refused, and touching more faults", () => {
  const { resources, space } = createSpace();
  const refused = expect.objectContaining({ code: ENOMEM });
  expect(() => space.add(anonymousMapping(TERABYTE, 2 * TERABYTE, READ | WRITE))).toThrow(refused);
  space.add(anonymousMapping(TERABYTE, 2 * TERABYTE, 0));
  expect(() => space.protect(TERABYTE, 2 * TERABYTE, READ | WRITE)).toThrow(refused);
  reserve(space, TERABYTE, TERABYTE);
  expect(resources.isOutOfMemory).toBe(false);
  expect(space.memory.accessible(TERABYTE, TERABYTE, WRITE)).toBe(LIMIT);
  expect(resources.isOutOfMemory).toBe(true);
  expect(() => space.fork()).toThrow(refused);
});

test("what the host holds stays near the limit while a program moves on through its addresses", () => {
  const { resources, space } = createSpace();
  const size = LIMIT / 2;
  reserve(space, TERABYTE, TERABYTE);
  space.memory.write32(2 * TERABYTE - 4, 7);
  for (let start = TERABYTE; start < TERABYTE + 20 * size; start += size) {
    space.memory.check(start, size, READ);
    space.discard(start, start + size);
    if (resources.reclaimer.isDue) resources.reclaimer.reclaim();
    expect(resources.reclaimer.held).toBeLessThanOrEqual(3 * LIMIT);
  }
  expect([space.memory.read32(2 * TERABYTE - 4), resources.memoryBudget.used]).toEqual([7, PAGE_SIZE]);
});

test("a 32-bit space that switches to 64 bits keeps its contents, its shared pages and its stack's room", () => {
  const taskSize = 0xc000_0000;
  const { resources, space } = createSpace({ frontEnd: TOYS.flat.frontEnd, taskSize });
  const file = new SharedMemory(PAGE_SIZE, resources.memoryBudget);
  space.add({ ...anonymousMapping(0x20000, 0x21000, READ | WRITE), file, shared: true });
  space.add(anonymousMapping(taskSize - 0x10000, taskSize, READ | WRITE, "[stack]", GROWS_DOWN));
  space.allowStack(1 << 20);
  space.memory.write32(taskSize - 4, 1);
  space.memory.write32(0x20000, 2);
  const child = space.fork();
  space.switchTo64Bit(TOYS.general.frontEnd);

  expect([taskSize - 4, 0x20000].map((address) => space.memory.read32(address))).toEqual([1, 2]);
  space.memory.write32(0x20000, 3);
  expect(child.memory.read32(0x20000)).toBe(3);
  space.memory.write32(taskSize - (1 << 20), 4);
  expect(space.map.at(taskSize - 4).start).toBe(taskSize - (1 << 20));
  expect(space.memory.accessible(taskSize - (1 << 20) - 1, 1, WRITE)).toBe(0);
  child.release();
  expect(resources.memoryBudget.used).toBe(3 * PAGE_SIZE);
});

test.each([
  [64, ABI_64, TERABYTE],
  [32, { frontEnd: TOYS.flat.frontEnd, taskSize: 2 ** 31 }, 2 ** 30],
])("with %d bits, a range is cut short where it would hold one shared page twice", (_bits, abi, middle) => {
  const { resources, space } = createSpace(abi);
  const file = new SharedMemory(PAGE_SIZE, resources.memoryBudget);
  for (const start of [middle - PAGE_SIZE, middle]) {
    space.add({ ...anonymousMapping(start, start + PAGE_SIZE, READ | WRITE), file, shared: true });
  }
  space.memory.write32(middle - 4, 5);
  expect(space.memory.accessible(middle - 4, 8, WRITE)).toBe(4);
  expect(space.memory.read32(middle + PAGE_SIZE - 4)).toBe(5);
});
