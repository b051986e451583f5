import { expect, test } from "vitest";
import { qemu, threadarea } from "../../support/commands.js";
import { compile } from "../../support/compile.js";

test.each([
  ["mips", "-mfpxx"],
  ["mipsel", "-mfp32"],
  ["mipsel", "-mfp64"],
])("glibc's mathematics on %s with %s gives qemu's results and exceptions", (arch, registers) => {
  const program = compile(arch, "test/cpu/mips/programs/libm.c", [
    "-O2",
    "-static",
    "-frounding-math",
    registers,
    "-lm",
  ]);
  const expected = qemu(arch, [program]);
  expect(expected.status).toBe(0);
  expect(threadarea(["run", program])).toMatchObject({ status: 0, stdout: expected.stdout });
});
