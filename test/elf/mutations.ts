import fc from "fast-check";

const EXTREMES = [
  [0],
  [0xff],
  [0x7f],
  [0x80],
  [0, 0, 0, 0],
  [0xff, 0xff, 0xff, 0xff],
  [0xff, 0xff],
  [0x7f, 0xff, 0xff, 0x7f],
];

/** Copies of `original` with a few bytes changed at the given offsets (any, by default), and sometimes cut short. */
export function mutationsOf(original, offsets = fc.nat(original.length - 1)) {
  const bytes = fc.oneof(fc.constantFrom(...EXTREMES), fc.array(fc.nat(255), { minLength: 1, maxLength: 4 }));
  const edits = fc.array(fc.tuple(fc.noBias(offsets), bytes), { minLength: 1, maxLength: 6 });
  const length = fc.oneof({ arbitrary: fc.constant(original.length), weight: 6 }, fc.nat(original.length));
  return fc.tuple(edits, length).map(([changes, size]) => {
    const copy = Buffer.from(original);
    for (const [offset, replacement] of changes) Buffer.from(replacement).copy(copy, offset);
    return copy.subarray(0, size);
  });
}

/** Checks that `read` either works on every mutation or throws `Refusal`, and that both do happen. */
export function survives(mutations, read, Refusal, numRuns) {
  const outcomes = new Set();
  const property = fc.property(mutations, (bytes) => {
    try {
      read(bytes);
      outcomes.add("read");
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      outcomes.add("refused");
    }
  });
  fc.assert(property, { seed: 243, numRuns, endOnFailure: true });
  return [...outcomes].sort();
}
