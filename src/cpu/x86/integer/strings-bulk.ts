/**
 * Host functions that run a repeated string instruction through the rest of a page at once. Translated code handles the
 * last element, an element that ends a comparison, and one that faults, so these never set flags or throw.
 */

import { joinAddress } from "../../base/address.js";
import type { Context } from "../../base/context.js";
import { PAGE_SIZE } from "../../base/layout.js";
import { type HostFunction, hostFunction, type Machine } from "../../ir/host-function.js";
import { READ, WRITE } from "../../memory/guest-memory.js";
import { DIRECTION, EAX, ECX, EDI, ESI, generalOffset } from "../layout.js";

const ACCUMULATOR = generalOffset(EAX);
const COUNT = generalOffset(ECX) / 4;
const SOURCE = generalOffset(ESI) / 4;
const DESTINATION = generalOffset(EDI) / 4;

function pointerIn({ words, is64Bit }: Context, register: number): number {
  return joinAddress(words[register], is64Bit ? words[register + 1] : 0);
}

function addTo({ words, is64Bit }: Context, register: number, addend: number): void {
  const sum = (words[register] >>> 0) + addend;
  words[register] = sum;
  if (is64Bit) words[register + 1] += Math.floor(sum / 2 ** 32);
}

/** Where the lowest of `count` elements is. */
function lowest(first: number, count: number, step: number): number {
  return step > 0 ? first : first + (count - 1) * step;
}

/** How many elements, up to `most`, lie on the pointer's page and allow the access. */
function reach({ context, memory }: Machine, pointer: number, step: number, right: number, most: number): number {
  const size = Math.abs(step);
  const offset = context.words[pointer] & (PAGE_SIZE - 1);
  if (offset + size > PAGE_SIZE) return 0;
  const count = Math.min(most, Math.floor((step > 0 ? PAGE_SIZE - offset : offset + size) / size));
  const start = lowest(pointerIn(context, pointer), count, step);
  return memory.accessible(start, count * size, right) === count * size ? count : 0;
}

function read(view: DataView, index: number, size: number): number | bigint {
  if (size === 8) return view.getBigInt64(index, true);
  return size === 1 ? view.getInt8(index) : size === 2 ? view.getInt16(index, true) : view.getInt32(index, true);
}

function write(view: DataView, index: number, size: number, value: number | bigint): void {
  if (typeof value === "bigint") view.setBigInt64(index, value, true);
  else if (size === 1) view.setInt8(index, value);
  else if (size === 2) view.setInt16(index, value, true);
  else view.setInt32(index, value, true);
}

/** Elements that can be accessed. `from` and `to` are the indices in memory of the first. */
interface Elements {
  readonly from: number;
  readonly to: number;
  readonly count: number;
  readonly step: number;
  readonly size: number;
}

/** Returns how many it handled. */
type Work = (machine: Machine, elements: Elements, whileEqual: boolean) => number;

function bulk(name: string, hasSource: boolean, destinationRight: number, work: Work): HostFunction {
  return hostFunction(`x86.${name}`, (machine, size, whileEqual) => {
    const { context, memory } = machine;
    const step = context.words[DIRECTION / 4] * size;
    const left = pointerIn(context, COUNT);
    let count = left < 0 ? PAGE_SIZE : left - 1;
    if (hasSource) count = reach(machine, SOURCE, step, READ, count);
    count = reach(machine, DESTINATION, step, destinationRight, count);
    // Bringing in the destination takes the source away if they are two views of one shared page.
    if (count === 0 || (hasSource && !memory.isPresent(pointerIn(context, SOURCE)))) return 0;
    const from = hasSource ? memory.locate(pointerIn(context, SOURCE), size, READ) : 0;
    const to = memory.locate(pointerIn(context, DESTINATION), size, destinationRight);
    const done = work(machine, { from, to, count, step, size }, whileEqual !== 0);
    addTo(context, COUNT, -done);
    addTo(context, DESTINATION, done * step);
    if (hasSource) addTo(context, SOURCE, done * step);
    return 0;
  });
}

export const bulkMovs = bulk("bulkMovs", true, WRITE, ({ memory }, { from, to, count, step, size }) => {
  const { view } = memory;
  const lead = step > 0 ? to - from : from - to;
  if (lead > 0 && lead < count * size) {
    // The copy reads what it has just written.
    for (let done = 0; done < count; done++) write(view, to + done * step, size, read(view, from + done * step, size));
  } else memory.copyBytes(lowest(to, count, step), lowest(from, count, step), count * size);
  return count;
});

export const bulkStos = bulk("bulkStos", false, WRITE, ({ context: { data }, memory }, { to, count, step, size }) => {
  const start = lowest(to, count, step);
  const end = start + count * size;
  const firstByte = data.getUint8(ACCUMULATOR);
  let alike = 1;
  while (alike < size && data.getUint8(ACCUMULATOR + alike) === firstByte) alike++;
  if (alike === size) memory.fillBytes(start, firstByte, end - start);
  else {
    const value = read(data, ACCUMULATOR, size);
    for (let index = start; index < end; index += size) write(memory.view, index, size, value);
  }
  return count;
});

function skipWhile(hasSource: boolean): Work {
  return ({ context: { data }, memory: { view } }, { from, to, count, step, size }, whileEqual) => {
    const accumulator = read(data, ACCUMULATOR, size);
    for (let done = 0; done < count; done++) {
      const value = hasSource ? read(view, from + done * step, size) : accumulator;
      if ((value === read(view, to + done * step, size)) !== whileEqual) return done;
    }
    return count;
  };
}

export const bulkCmps = bulk("bulkCmps", true, READ, skipWhile(true));
export const bulkScas = bulk("bulkScas", false, READ, skipWhile(false));
