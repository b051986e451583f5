import { accessSync, constants, statSync } from "node:fs";
import { dirname } from "node:path";

/** Whether a file could be written there. Commands ask before a run that may be long or hard to repeat. */
export function canWrite(path: string): boolean {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    accessSync(existing ? path : dirname(path), constants.W_OK);
    return !existing?.isDirectory() && path !== "";
  } catch {
    return false;
  }
}
