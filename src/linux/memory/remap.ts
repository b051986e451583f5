import { PAGE_SIZE } from "../../cpu/index.js";
import { EFAULT, EINVAL, ENOMEM, fail } from "../abi/errno.js";
import type { Process } from "../tasks/process.js";
import { type AddressSpace, LOWEST_ADDRESS } from "./address-space.js";
import { CHARGED, type Mapping, pageCeiling, withRange } from "./mapping.js";
import { checkGrowth } from "./resource-limits.js";

const MREMAP_MAYMOVE = 1;
const MREMAP_FIXED = 2;

/** `mremap`: returns the range's address afterwards. */
export function remap(
  process: Process,
  start: number,
  oldLength: number,
  newLength: number,
  flags: number,
  target: number,
): number {
  const { space, abi } = process;
  const [oldSize, newSize] = [pageCeiling(oldLength), pageCeiling(newLength)];
  const isFixed = (flags & MREMAP_FIXED) !== 0;
  if (flags > (MREMAP_MAYMOVE | MREMAP_FIXED) || flags === MREMAP_FIXED || start % PAGE_SIZE || newSize === 0)
    fail(EINVAL);
  if (isFixed) {
    const overlaps = target < start + oldSize && start < target + newSize;
    if (target % PAGE_SIZE || target < LOWEST_ADDRESS || target + newSize > abi.taskSize || overlaps) fail(EINVAL);
  }
  if (!space.map.at(start)) fail(EFAULT);
  if (isFixed) space.unmap(target, target + newSize);
  if (newSize < oldSize) space.unmap(start + newSize, start + oldSize);
  if (!isFixed && newSize <= oldSize) return start;

  const keptSize = Math.min(oldSize, newSize);
  const mapping = space.map.at(start) as Mapping;
  if (start + keptSize > mapping.end) fail(EFAULT);
  // A size of zero asks for a second view of shared memory.
  if (keptSize === 0 && !mapping.shared) fail(EINVAL);
  checkGrowth(process, newSize - keptSize, mapping);
  if (mapping.flags & CHARGED) process.kernel.memoryBudget.require(newSize - keptSize);

  const growsInPlace = start + newSize <= abi.taskSize && space.map.isFree(start + keptSize, start + newSize);
  if (!isFixed && !growsInPlace && !(flags & MREMAP_MAYMOVE)) fail(ENOMEM);
  const destination = isFixed ? target : growsInPlace ? start : space.findRoom(newSize);
  relocate(space, withRange(mapping, start, start + keptSize), destination, newSize);
  return destination;
}

function relocate(space: AddressSpace, kept: Mapping, destination: number, size: number): void {
  const moved = { ...kept, start: destination, end: destination + kept.end - kept.start };
  if (destination !== kept.start && kept.end > kept.start) space.move(kept.start, kept.end, destination);
  if (destination + size > moved.end) space.add(withRange(moved, moved.end, destination + size));
}
