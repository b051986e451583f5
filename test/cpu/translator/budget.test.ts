import { expect, test } from "vitest";
import { CODE, load } from "./toy.js";

test("a turn through code that has never run covers fewer instructions than a later one", () => {
  const { cpu, context } = load(Array.from({ length: 900 }, (_, index) => ({ op: "jump", n: index + 1 })));
  const reach = () => {
    context.pc = CODE;
    expect(cpu.run(context, 500).kind).toBe("budget");
    return (context.pc - CODE) / 4;
  };
  expect(reach()).toBeLessThan(20);
  cpu.run(context, 1_000_000);
  expect(reach()).toBe(500);
});
