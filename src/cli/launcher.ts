// The installed command. It runs the bundle's chunks from bytecode made at build time, which saves parsing them.
import { existsSync, readFileSync } from "node:fs";
import { Script } from "node:vm";
import { bytecodePathOf, LAZY_PREFIX } from "./chunk-names.js";

interface Chunk {
  readonly script: Script;
  readonly bytecodePath: string;
  readonly exports: object;
}

/** Exported so that the build can save their bytecode. */
export const chunks = new Map<string, Chunk>();

function load(name: string): object {
  if (!name.startsWith("./")) return require(name);
  let chunk = chunks.get(name);
  if (!chunk) {
    const filename = `${__dirname}/${name.slice(2)}`;
    const bytecodePath = bytecodePathOf(filename);
    const cachedData = existsSync(bytecodePath) ? readFileSync(bytecodePath) : undefined;
    // The build makes each chunk one function, in ASCII.
    const script = new Script(readFileSync(filename).toString("latin1"), { filename, cachedData });
    chunk = { script, bytecodePath, exports: {} };
    chunks.set(name, chunk);
    script.runInThisContext()(chunk.exports, loadOnDemand, __dirname, filename);
  }
  return chunk.exports;
}

function loadOnDemand(name: string): object {
  // That one brings in Node's loader of ES modules, and is wanted only for a terminal.
  if (!name.startsWith(`./${LAZY_PREFIX}`) && name !== "node:module") return load(name);
  const stand: object = Object.create(
    new Proxy({}, { get: (_, key) => Reflect.get(Object.setPrototypeOf(stand, load(name)), key) }),
  );
  return stand;
}

load("./main.cjs");
