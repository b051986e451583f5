import { attempt } from "../linux/node/host-errors.js";
import { writeAll } from "../linux/node/output-file.js";

/** A message of the runner's own. */
export function say(message: string): void {
  writeLine(`threadarea: ${message}`);
}

/** Synchronous, so that lines keep their place among the guest's own and none is lost at exit. */
export function writeLine(text: string): void {
  attempt(() => writeAll(2, Buffer.from(`${text}\n`)));
}
