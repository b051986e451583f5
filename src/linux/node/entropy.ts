import { closeSync, openSync, readSync } from "node:fs";
import { type Entropy, hostEntropy } from "../base/random.js";

/** Every program asks for a few random bytes, and the device has them sooner than Node can load its crypto module. */
export const deviceEntropy: Entropy = {
  fill(bytes: Uint8Array): void {
    hostEntropy.fill(bytes.subarray(process.platform === "linux" ? readDevice(bytes) : 0));
  },
};

/** Returns how many bytes it filled. */
function readDevice(bytes: Uint8Array): number {
  let fd: number | undefined;
  try {
    fd = openSync("/dev/urandom", "r");
    return readSync(fd, bytes);
  } catch {
    return 0;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
