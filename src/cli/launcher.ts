// The installed command. It runs the bundle from bytecode made at build time, which saves parsing it on every start.
import { readFileSync } from "node:fs";
import { Script } from "node:vm";

const filename = `${__dirname}/main.cjs`;

/** V8 ignores bytecode that another version of it made. */
function readBytecode(): Buffer | undefined {
  try {
    return readFileSync(`${__dirname}/main.bytecode`);
  } catch {
    return undefined;
  }
}

/** Exported so that the build can save its bytecode. */
export const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData: readBytecode() });

script.runInThisContext()(require, filename);
