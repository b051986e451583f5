// The files that the build leaves beside the command. The command works without any of them, only more slowly.

import fs from "node:fs";
import { basename } from "node:path";
import { sealFor, unseal } from "../linux/node/seal.js";

export function writeShipped(path: string, contents: Uint8Array): void {
  fs.writeFileSync(path, Buffer.concat([sealFor(basename(path), [contents]), contents]));
}

/** Gives nothing if the file is missing or damaged. */
export function readShipped(path: string): Buffer<ArrayBuffer> | undefined {
  try {
    return unseal(basename(path), fs.readFileSync(path));
  } catch {
    return undefined;
  }
}
