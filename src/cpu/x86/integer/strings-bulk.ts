/**
 * Host functions that hurry a repeated string instruction through the rest of a page. They leave to translated code
 * the last element, one that ends a comparison and one that faults, so they never set flags or throw.
 */

import { PAGE_SIZE } from "../../layout.js";
import { READ, WRITE } from "../../memory.js";
import { type HostFunction, hostFunction, type Machine } from "../../translator/front-end.js";
import { DIRECTION, EAX, ECX, EDI, ESI, GENERAL } from "../layout.js";

const ACCUMULATOR = GENERAL[EAX].offset / 4;
const COUNT = GENERAL[ECX].offset / 4;
const SOURCE = GENERAL[ESI].offset / 4;
const DESTINATION = GENERAL[EDI].offset / 4;

/** The lowest address of `count` elements. */
function lowest(first: number, count: number, step: number): number {
  return step > 0 ? first : first + (count - 1) * step;
}

/** How many elements, up to `most`, lie on the pointer's page and allow the access. */
function reach({ context, memory }: Machine, pointer: number, step: number, right: number, most: number): number {
  const address = context.words[pointer] >>> 0;
  const size = Math.abs(step);
  const offset = address % PAGE_SIZE;
  if (offset + size > PAGE_SIZE) return 0;
  const count = Math.min(most, Math.floor((step > 0 ? PAGE_SIZE - offset : offset + size) / size));
  return memory.accessible(lowest(address, count, step), count * size, right) === count * size ? count : 0;
}

function read(view: DataView, address: number, size: number): number {
  return size === 1 ? view.getInt8(address) : size === 2 ? view.getInt16(address, true) : view.getInt32(address, true);
}

function write(view: DataView, address: number, size: number, value: number): void {
  if (size === 1) view.setInt8(address, value);
  else if (size === 2) view.setInt16(address, value, true);
  else view.setInt32(address, value, true);
}

/** Handles up to `count` elements and returns how many it did. */
type Work = (machine: Machine, count: number, step: number, whileEqual: boolean) => number;

function bulk(hasSource: boolean, destinationRight: number, work: Work): HostFunction {
  return hostFunction((machine, size, whileEqual) => {
    const { words } = machine.context;
    const step = words[DIRECTION / 4] * size;
    let count = (words[COUNT] >>> 0) - 1;
    if (hasSource) count = reach(machine, SOURCE, step, READ, count);
    count = reach(machine, DESTINATION, step, destinationRight, count);
    if (count === 0) return 0;
    const done = work(machine, count, step, whileEqual !== 0);
    words[COUNT] -= done;
    words[DESTINATION] += done * step;
    if (hasSource) words[SOURCE] += done * step;
    return 0;
  });
}

export const bulkMovs = bulk(true, WRITE, ({ context: { words }, memory: { bytes, view } }, count, step) => {
  const from = words[SOURCE] >>> 0;
  const to = words[DESTINATION] >>> 0;
  const size = Math.abs(step);
  const lead = step > 0 ? to - from : from - to;
  if (lead > 0 && lead < count * size) {
    // The copy reads what it has just written.
    for (let done = 0; done < count; done++) write(view, to + done * step, size, read(view, from + done * step, size));
  } else {
    const start = lowest(from, count, step);
    bytes.copyWithin(lowest(to, count, step), start, start + count * size);
  }
  return count;
});

export const bulkStos = bulk(false, WRITE, ({ context: { words }, memory: { bytes, view } }, count, step) => {
  const value = words[ACCUMULATOR];
  const size = Math.abs(step);
  const start = lowest(words[DESTINATION] >>> 0, count, step);
  const end = start + count * size;
  if (size === 1 || value === Math.imul(value & 0xff, 0x01010101)) bytes.fill(value, start, end);
  else for (let address = start; address < end; address += size) write(view, address, size, value);
  return count;
});

function skipWhile(hasSource: boolean): Work {
  return ({ context: { words }, memory: { view } }, count, step, whileEqual) => {
    const size = Math.abs(step);
    const from = words[SOURCE] >>> 0;
    const to = words[DESTINATION] >>> 0;
    const accumulator = (words[ACCUMULATOR] << (32 - 8 * size)) >> (32 - 8 * size);
    for (let done = 0; done < count; done++) {
      const value = hasSource ? read(view, from + done * step, size) : accumulator;
      if ((value === read(view, to + done * step, size)) !== whileEqual) return done;
    }
    return count;
  };
}

export const bulkCmps = bulk(true, READ, skipWhile(true));
export const bulkScas = bulk(false, READ, skipWhile(false));
