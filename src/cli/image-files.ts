import fs from "node:fs";
import type { SavedImage } from "../cpu/translator/front-end.js";

/** For the build: an image whose parts lie beside the command, and are read when its CPU is first used. */
export function imageFiles(name: string, version: string): SavedImage {
  const base = `${__dirname}/${name}`;
  return {
    version,
    get module(): Uint8Array<ArrayBuffer> {
      return fs.readFileSync(`${base}.wasm`);
    },
    get forms(): Uint8Array<ArrayBuffer> {
      return fs.readFileSync(`${base}.forms`);
    },
    machineCodeFor: (optimiser: string): Uint8Array | undefined => {
      const path = `${base}.wasm.${optimiser}`;
      return fs.existsSync(path) ? fs.readFileSync(path) : undefined;
    },
  };
}
