import { openSync, readSync } from "node:fs";
import { type Entropy, hostEntropy } from "../base/random.js";
import { attempt } from "./host-errors.js";

/** Every program asks for a few random bytes, and the device has them sooner than Node can load its crypto module. */
export const deviceEntropy: Entropy = {
  fill(bytes: Uint8Array): void {
    hostEntropy.fill(bytes.subarray(process.platform === "linux" ? readDevice(bytes) : 0));
  },
};

/** Opened for the first program's start, and so before any guest has run. Null where the host refuses. */
let device: number | null | undefined;

/** Returns how many bytes it filled. */
function readDevice(bytes: Uint8Array): number {
  if (device === undefined) device = attempt(() => openSync("/dev/urandom", "r")) ?? null;
  return attempt(() => (device === null ? 0 : readSync(device as number, bytes))) ?? 0;
}
