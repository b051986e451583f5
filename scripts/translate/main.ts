// Prints what the translator makes of one block of guest code: `npm run translate`.

import { ElfError } from "../../src/elf/index.js";
import { InputError, readInput } from "./input.js";
import { report } from "./report.js";

try {
  console.log(report(readInput(process.argv.slice(2))));
} catch (error) {
  if (!(error instanceof InputError || error instanceof ElfError)) throw error;
  console.error(`translate: ${error.message}`);
  process.exitCode = 2;
}
