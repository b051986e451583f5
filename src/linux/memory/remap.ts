import { PAGE_SIZE } from "../../cpu/index.js";
import { EFAULT, EINVAL, ENOMEM, EPERM, fail } from "../abi/errno.js";
import { type AddressSpace, LOWEST_ADDRESS } from "./address-space.js";
import { CHARGED, LOCKED, type Mapping, pageCeiling, withFlag, withRange } from "./mapping.js";
import { checkGrowth, type MemoryOwner } from "./resource-limits.js";

const MREMAP_MAYMOVE = 1;
const MREMAP_FIXED = 2;
const MREMAP_DONTUNMAP = 4;

/** `mremap`: returns the range's address afterwards. `reach` is the end of the addresses that the caller's ABI can name. */
export function remap(
  owner: MemoryOwner,
  start: number,
  oldLength: number,
  newLength: number,
  flags: number,
  target: number,
  reach: number,
): number {
  const { space } = owner;
  const { taskSize } = space.abi;
  const [oldSize, newSize] = [pageCeiling(oldLength), pageCeiling(newLength)];
  const isFixed = (flags & MREMAP_FIXED) !== 0;
  const leavesRange = (flags & MREMAP_DONTUNMAP) !== 0;
  const mustMove = isFixed || leavesRange;
  if (flags > (MREMAP_MAYMOVE | MREMAP_FIXED | MREMAP_DONTUNMAP) || (mustMove && !(flags & MREMAP_MAYMOVE)))
    fail(EINVAL);
  if ((leavesRange && oldLength !== newLength) || start % PAGE_SIZE || newSize === 0) fail(EINVAL);
  if (!space.map.at(start)) fail(EFAULT);
  const overlaps = target < start + oldSize && start < target + newSize;
  if (mustMove && (target % PAGE_SIZE || target + newSize > taskSize || overlaps)) fail(EINVAL);
  if (isFixed && target < LOWEST_ADDRESS) fail(EPERM);
  if (newSize < oldSize && start + oldSize > taskSize) fail(EINVAL);
  if (isFixed) space.unmap(target, target + newSize);
  if (newSize < oldSize) space.unmap(start + newSize, start + oldSize);
  if (!mustMove && newSize <= oldSize) return start;

  const keptSize = Math.min(oldSize, newSize);
  const mapping = space.map.at(start) as Mapping;
  if (start + keptSize > mapping.end) fail(EFAULT);
  // A size of zero asks for a second view of shared memory.
  if (keptSize === 0 && !mapping.shared) fail(EINVAL);
  const growth = leavesRange ? newSize : newSize - keptSize;
  checkGrowth(owner, growth, mapping);
  space.checkOvercommit(mapping, growth);
  if (mapping.flags & CHARGED) space.map.budget.require(growth);

  const growsInPlace = !mustMove && start + newSize <= taskSize && space.map.isFree(start + keptSize, start + newSize);
  if (!growsInPlace && !(flags & MREMAP_MAYMOVE)) fail(ENOMEM);
  const destination = isFixed
    ? target
    : growsInPlace
      ? start
      : space.findRoom(newSize, leavesRange ? target : 0, reach);
  const kept = withRange(mapping, start, start + keptSize);
  relocate(space, kept, destination, newSize);
  if (leavesRange) space.add(withFlag(kept, LOCKED, false));
  return destination;
}

function relocate(space: AddressSpace, kept: Mapping, destination: number, size: number): void {
  const moved = { ...kept, start: destination, end: destination + kept.end - kept.start };
  if (destination !== kept.start && kept.end > kept.start) space.move(kept.start, kept.end, destination);
  if (destination + size > moved.end) space.add(withRange(moved, moved.end, destination + size));
}
