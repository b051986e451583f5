// Prints what the translator makes of one block of guest code: `npm run translate`.

import { ElfError } from "../../src/elf/index.js";
import { generateImages } from "../generate-images.js";

// The front ends import their generated images, which must match the source.
generateImages();
const { InputError, readInput } = await import("./input.js");
const { report } = await import("./report.js");

try {
  console.log(report(readInput(process.argv.slice(2))));
} catch (error) {
  if (!(error instanceof InputError || error instanceof ElfError)) throw error;
  console.error(`translate: ${error.message}`);
  process.exitCode = 2;
}
