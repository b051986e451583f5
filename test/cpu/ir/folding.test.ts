import { expect, test } from "vitest";
import { loadAs, Procedure } from "../../../src/cpu/codegen/procedure.js";
import { I64, i64, known } from "../../../src/cpu/ir/values.js";
import { createMemory } from "../../../src/cpu/memory/create.js";
import { assemble, instantiate, SIGNATURE } from "../../../src/cpu/wasm/module.js";
import { Random } from "../support/random.js";

const OPERATIONS = [
  ..."add sub mul and or xor shl shrS shrU neg not extend8 extend16 extend32 byteSwap".split(" "),
  ..."eqz eq ne ltS ltU gtS gtU leS leU geS geU low high".split(" "),
];
const EDGES = [0n, 1n, -1n, 64n, 2n ** 31n, 2n ** 53n - 1n, 2n ** 53n, -(2n ** 53n), -(2n ** 63n)];

test("a 64-bit expression has the same value whichever of its operands are constants", () => {
  const random = new Random("folding");
  const { wasm } = createMemory({ littleEndian: true });
  const words = new BigInt64Array(wasm.buffer, 0, 0x4000);
  const p = new Procedure("run", SIGNATURE.service);
  const COUNT = 1500;
  let folded = 0;
  for (let sample = 0; sample < COUNT; sample++) {
    const at = 5 * sample;
    const [first, second] = [random.pick(OPERATIONS), random.pick(["add", "eqz", random.pick(OPERATIONS)])];
    for (let index = 0; index < 3; index++) words[at + index] = random.pick([random.pick(EDGES), random.integer(64)]);
    const whole = (value) => (value instanceof I64 ? value : value.toI64S());
    const build = (isConstant) => {
      const [a, b, c] = [0, 1, 2].map((index) =>
        isConstant() ? i64(words[at + index]) : loadAs(I64, 0, 8 * (at + index)),
      );
      const inner = a[first](b);
      return whole((second === "eqz" ? inner : whole(inner))[second](c));
    };
    const mixed = build(() => random.below(4) > 0);
    if (known(mixed) !== undefined) folded++;
    p.store(0, 8 * (at + 3), mixed);
    p.store(
      0,
      8 * (at + 4),
      build(() => false),
    );
  }
  p.return(0);
  instantiate(assemble({ imports: [], functions: [p.definition] }), wasm, []).run();
  const column = (index) => Array.from({ length: COUNT }, (_, sample) => words[5 * sample + index]);
  expect(column(3)).toEqual(column(4));
  expect(folded).toBeGreaterThan(COUNT / 4);
});
