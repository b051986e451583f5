// The installed command. It runs the bundle's chunks from bytecode made at build time, which saves parsing them.
import fs from "node:fs";
import vm from "node:vm";

interface Chunk {
  readonly script: vm.Script;
  readonly bytecodePath: string;
  readonly exports: object;
}

/** V8 checks only its own version, and can crash on bytecode from another build of Node that has the same one. */
const ENGINE = `${process.version}-${process.platform}-${process.arch}`;

/** Exported so that the build can save their bytecode. */
export const chunks = new Map<string, Chunk>();

function load(name: string): object {
  if (!name.startsWith("./")) return require(name);
  let chunk = chunks.get(name);
  if (!chunk) {
    const filename = `${__dirname}/${name.slice(2)}`;
    const bytecodePath = `${filename}.${ENGINE}.bytecode`;
    const source = `(function (exports, require, __filename) {${fs.readFileSync(filename, "utf8")}\n})`;
    const cachedData = fs.existsSync(bytecodePath) ? fs.readFileSync(bytecodePath) : undefined;
    chunk = { script: new vm.Script(source, { filename, cachedData }), bytecodePath, exports: {} };
    chunks.set(name, chunk);
    chunk.script.runInThisContext()(chunk.exports, load, filename);
  }
  return chunk.exports;
}

load("./main.cjs");
