import { WRITE } from "../../cpu/index.js";
import { EAGAIN, ENOMEM, fail } from "../abi/errno.js";
import { type ResourceLimits, RLIMIT_AS, RLIMIT_DATA, RLIMIT_MEMLOCK } from "../abi/limits.js";
import type { AddressSpace } from "./address-space.js";
import { LOCKED, type Mapping } from "./mapping.js";

/** A process, as far as its memory goes. */
export interface MemoryOwner {
  readonly space: AddressSpace;
  readonly limits: ResourceLimits;
}

/** Fails unless the process's own limits allow `bytes` more of that kind of memory. */
export function checkGrowth(
  { space: { map }, limits }: MemoryOwner,
  bytes: number,
  kind: Pick<Mapping, "rights" | "shared" | "flags">,
): void {
  if (bytes <= 0) return;
  const isData = kind.rights & WRITE && !kind.shared;
  if (kind.flags & LOCKED && map.lockedSize + bytes > limits.soft(RLIMIT_MEMLOCK)) fail(EAGAIN);
  if (map.size + bytes > limits.soft(RLIMIT_AS)) fail(ENOMEM);
  if (isData && map.dataSize + bytes > limits.soft(RLIMIT_DATA)) fail(ENOMEM);
}
