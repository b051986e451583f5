// Decodes what people paste, and says what each kernel would do with it. It runs in a browser too.

import { readAssembly } from "./assembly.js";
import { describe, type Explanation } from "./describe.js";
import { readDump } from "./dump.js";
import { hasFields, readFields } from "./fields.js";
import { guess } from "./guess.js";
import { ExplainError } from "./reading.js";
import { tidy } from "./text.js";

export { describe, describeSegment, type Explanation } from "./describe.js";
export { BIT_FIELDS } from "./fields.js";
export { ExplainError, hex, hexBytes, hexDescriptor } from "./reading.js";
export { decodeText } from "./text.js";
export { releaseSpan, releases, userDescVerdicts, type Verdict } from "./verdicts.js";

export const MAX_INPUT = 4096;

/** Throws ExplainError if the input has no reading, or more than one. */
export function explain(input: string): Explanation {
  if (input.length > MAX_INPUT)
    throw new ExplainError(`the input is over ${MAX_INPUT} characters; paste just one value`);
  const text = tidy(input);
  if (hasFields(text)) return describe(readFields(text));
  if (/[gs]et_thread_area *\(/.test(text)) {
    throw new ExplainError(
      "this call shows only an address: on MIPS and m68k, the thread pointer itself; on x86, give the 16 bytes there (gdb: x/4wx ADDRESS)",
    );
  }
  return describe(readAssembly(text) ?? guess(readDump(text)));
}
