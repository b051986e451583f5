// Bytecode that the build saved spares the command parsing its JavaScript, which takes longer than starting Node.

import { basename } from "node:path";
import v8 from "node:v8";
import { Script } from "node:vm";
import { nameOfBuild, report } from "./support.js";

/** The build ends each script with a hash of its text, this many digits long. */
export const HASH_LENGTH = 16;

/** The name has the script's hash, because V8 would take the bytecode of any script of the same length. */
export function bytecodePathOf(filename: string, source: string): string {
  return `${filename}.${source.trimEnd().slice(-HASH_LENGTH)}.${nameOfBuild()}.bytecode`;
}

/** The bytecode must be whole, since V8 does not check it. */
export function compileScript(filename: string, source: string, bytecode: Uint8Array | undefined): Script {
  const script = new Script(source, { filename, cachedData: bytecode });
  report(`bytecode of ${basename(filename)}`, !bytecode ? "none" : script.cachedDataRejected ? "refused" : "used");
  return script;
}

/** Of every function in the script. `tuneV8` must have succeeded. */
export function createBytecode(filename: string, source: string): Uint8Array {
  v8.setFlagsFromString("--no-lazy");
  const script = new Script(source, { filename });
  v8.setFlagsFromString("--lazy");
  return script.createCachedData();
}
