import { WRITE } from "../../cpu/index.js";
import { ENOMEM, fail } from "../abi/errno.js";
import { RLIMIT_AS, RLIMIT_DATA } from "../abi/limits.js";
import type { Process } from "../tasks/process.js";
import type { Mapping } from "./mapping.js";

/** Fails unless the process's own limits allow `bytes` more of that kind of memory. */
export function checkGrowth({ space, limits }: Process, bytes: number, kind: Pick<Mapping, "rights" | "shared">): void {
  if (bytes <= 0) return;
  const isData = kind.rights & WRITE && !kind.shared;
  if (space.map.size + bytes > limits.soft(RLIMIT_AS)) fail(ENOMEM);
  if (isData && space.map.dataSize + bytes > limits.soft(RLIMIT_DATA)) fail(ENOMEM);
}
