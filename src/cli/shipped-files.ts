// The files that the build leaves beside the command. The command works without any of them, only more slowly.

import fs from "node:fs";
import { basename } from "node:path";
import { sealFor, unseal } from "../linux/node/seal.js";

export function writeShipped(path: string, contents: Uint8Array): void {
  fs.writeFileSync(path, Buffer.concat([sealFor(basename(path), [contents]), contents]));
}

/** Every file is read into this, since fresh pages cost more than the reading. */
let scratch = Buffer.allocUnsafeSlow(2 << 20);

/** The bytes last only until the next file is read. */
export function readBriefly(path: string): Buffer<ArrayBuffer> {
  const fd = fs.openSync(path, "r");
  try {
    const { size } = fs.fstatSync(fd);
    if (size > scratch.length) scratch = Buffer.allocUnsafeSlow(size);
    return scratch.subarray(0, fs.readSync(fd, scratch, 0, size, 0));
  } finally {
    fs.closeSync(fd);
  }
}

/** As `readBriefly`, for what `writeShipped` wrote. Gives nothing if the file is missing or damaged. */
export function readShipped(path: string): Buffer<ArrayBuffer> | undefined {
  try {
    return unseal(basename(path), readBriefly(path));
  } catch {
    return undefined;
  }
}
