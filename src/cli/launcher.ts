// The installed command. It runs the bundle's chunks from bytecode made at build time, which saves parsing them.
import { closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";
import { Script } from "node:vm";
import { bytecodePathOf, LAZY_PREFIX } from "./chunk-names.js";

interface Chunk {
  readonly script: Script;
  readonly bytecodePath: string;
  readonly exports: object;
}

/** Exported so that the build can save their bytecode. */
export const chunks = new Map<string, Chunk>();

/** All files are read into this, since fresh pages cost more than the reading. */
let scratch = Buffer.allocUnsafeSlow(2 << 20);

/** The bytes last until the next call. */
function readBriefly(path: string): Buffer {
  const fd = openSync(path, "r");
  const { size } = fstatSync(fd);
  if (size > scratch.length) scratch = Buffer.allocUnsafeSlow(size);
  const length = readSync(fd, scratch, 0, size, 0);
  closeSync(fd);
  return scratch.subarray(0, length);
}

function load(name: string): object {
  if (!name.startsWith("./")) return require(name);
  let chunk = chunks.get(name);
  if (!chunk) {
    const filename = `${__dirname}/${name.slice(2)}`;
    const bytecodePath = bytecodePathOf(filename);
    // The build makes each chunk one function, in ASCII.
    const source = readBriefly(filename).toString("latin1");
    const cachedData = existsSync(bytecodePath) ? readBriefly(bytecodePath) : undefined;
    const script = new Script(source, { filename, cachedData });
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
