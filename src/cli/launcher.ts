// The installed command. It loads the bundle's chunks itself, since Node 20 cannot load a module from saved bytecode.

import { bytecodePathOf, compileScript } from "../v8/bytecode.js";
import { tuneV8 } from "../v8/flags.js";
import { readBriefly, readShipped } from "./shipped-files.js";

/** Modules that have no side effects and that a short run never uses. Each is loaded when an export is first read. */
const LAZY = /^(\.\/lazy-|node:(child_process|module)$)/;

/** The bytecode is good only under the flags, and those suit only this subcommand. */
const hasBytecode = process.argv[2] === "run" && tuneV8();

/** By name. Asking Node for its `process` module would open the standard streams. */
const loaded = new Map<string, object>([["node:process", process]]);

function load(name: string): object {
  const known = loaded.get(name);
  if (known || !name.startsWith("./")) return known ?? require(name);
  const exports = {};
  loaded.set(name, exports);
  const filename = `${__dirname}/${name.slice(2)}`;
  // The build makes each chunk one function, in ASCII.
  const source = readBriefly(filename).toString("latin1");
  const bytecode = hasBytecode ? readShipped(bytecodePathOf(filename, source)) : undefined;
  compileScript(filename, source, bytecode).runInThisContext()(exports, loadOnDemand, __dirname, filename);
  return exports;
}

function loadOnDemand(name: string): object {
  if (!LAZY.test(name)) return load(name);
  const standIn: object = Object.create(
    new Proxy({}, { get: (_, key) => Reflect.get(Object.setPrototypeOf(standIn, load(name)), key) }),
  );
  return standIn;
}

load("./main.cjs");
