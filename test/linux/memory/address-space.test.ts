import { expect, test } from "vitest";
import { Fault, PAGE_SIZE, READ, WRITE } from "../../../src/cpu/index.js";
import { m68k } from "../../../src/cpu/m68k/index.js";
import { EFAULT, ENOMEM, Errno } from "../../../src/linux/abi/errno.js";
import { ResourceLimits, RLIMIT_AS } from "../../../src/linux/abi/limits.js";
import { Quota } from "../../../src/linux/base/quota.js";
import { AddressSpace } from "../../../src/linux/memory/address-space.js";
import { CpuPool } from "../../../src/linux/memory/cpu-pool.js";
import { anonymousMapping, DONT_FORK, WIPE_ON_FORK } from "../../../src/linux/memory/mapping.js";
import { Reclaimer } from "../../../src/linux/memory/reclaimer.js";
import { remap } from "../../../src/linux/memory/remap.js";
import { SharedMemory, SharedPages } from "../../../src/linux/memory/shared-pages.js";

const BUDGET = 64 * PAGE_SIZE;
const MAY_MOVE = 1;
const page = (index: number) => 0x100000 + index * PAGE_SIZE;
const pages = (first: number, count: number, flags = 0) =>
  anonymousMapping(page(first), page(first + count), READ | WRITE, "", flags);

function newSpace() {
  const resources = {
    cpus: new CpuPool({}, BUDGET),
    memoryBudget: new Quota(BUDGET),
    mappingQuota: new Quota(100),
    mappingsPerSpace: 100,
    reclaimer: new Reclaimer(BUDGET),
    sharedPages: new SharedPages(),
  };
  return new AddressSpace(resources, { frontEnd: m68k, taskSize: 0x80000000 }, false);
}

function errnoOf(action: () => unknown) {
  try {
    action();
  } catch (thrown) {
    if (thrown instanceof Errno) return thrown.code;
    throw thrown;
  }
}

test("mappings split and join as their rights change, and the pages follow", () => {
  const space = newSpace();
  space.add(pages(0, 3));
  space.protect(page(1), page(2), READ);
  expect(space.mappings().map(({ start }) => start)).toEqual([page(0), page(1), page(2)]);
  expect(() => space.memory.write8(page(1), 1)).toThrow(Fault);
  space.protect(page(1), page(2), READ | WRITE);
  expect(space.mappings()).toHaveLength(1);
  space.memory.write8(page(1), 1);
  space.add(pages(1, 1));
  expect(space.memory.read8(page(1))).toBe(0);
});

test("a fork copies private pages, shares shared ones, and takes advice", () => {
  const parent = newSpace();
  const file = new SharedMemory(PAGE_SIZE, parent.resources.memoryBudget);
  const mappings = [
    pages(0, 1),
    { ...pages(1, 1), shared: true, file },
    pages(2, 1, WIPE_ON_FORK),
    pages(3, 1, DONT_FORK),
  ];
  for (const mapping of mappings) parent.add(mapping);
  for (const { start } of mappings) parent.memory.write8(start, 1);
  const child = parent.fork();
  for (const { start } of mappings) parent.memory.write8(start, 2);
  expect(mappings.map(({ start }) => child.peek(start, 1)?.[0])).toEqual([1, 2, 0, undefined]);
});

test("all spaces draw on one budget, and give it back", () => {
  const space = newSpace();
  space.add(pages(0, 30));
  const child = space.fork();
  expect([errnoOf(() => space.fork()), errnoOf(() => child.add(pages(40, 5)))]).toEqual([ENOMEM, ENOMEM]);
  child.release();
  space.add(pages(40, 5));
  space.release();
  expect([space.resources.memoryBudget.used, space.resources.mappingQuota.used]).toEqual([0, 0]);
});

test("remapping moves the contents only if it must, within the owner's limits", () => {
  const owner = { space: newSpace(), limits: new ResourceLimits() };
  owner.space.add(pages(0, 1));
  owner.space.add(pages(3, 1));
  owner.space.memory.write8(page(0), 7);
  expect(remap(owner, page(0), PAGE_SIZE, 2 * PAGE_SIZE, 0, 0)).toBe(page(0));
  expect(errnoOf(() => remap(owner, page(0), 2 * PAGE_SIZE, 4 * PAGE_SIZE, 0, 0))).toBe(ENOMEM);
  const moved = remap(owner, page(0), 2 * PAGE_SIZE, 4 * PAGE_SIZE, MAY_MOVE, 0);
  expect(owner.space.memory.read8(moved)).toBe(7);
  expect(errnoOf(() => remap(owner, page(0), PAGE_SIZE, PAGE_SIZE, MAY_MOVE, 0))).toBe(EFAULT);
  owner.limits.set(RLIMIT_AS, { soft: owner.space.size, hard: owner.space.size });
  expect(errnoOf(() => remap(owner, moved, 4 * PAGE_SIZE, 5 * PAGE_SIZE, MAY_MOVE, 0))).toBe(ENOMEM);
});
