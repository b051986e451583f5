import { expect, test } from "vitest";
import { errnoNames } from "../../src/text/errno-names.js";
import { printable, printableJson } from "../../src/text/printable.js";

const HOSTILE = "a\x1b[2J\n\x9b\x7f\u202e é";

test("control and reordering characters are shown, and other text is kept", () => {
  expect(printable(HOSTILE)).toBe("a\\x1b[2J\\n\\x9b\\x7f\\u202e é");
});

test("JSON is as safe, and means the same", () => {
  const json = printableJson({ [HOSTILE]: HOSTILE });
  expect(json).toMatch(/^[ -~\né]*$/);
  expect(JSON.parse(json)).toEqual({ [HOSTILE]: HOSTILE });
});

test.each([
  ["i386", { 1: "EPERM", 38: "ENOSYS", 41: undefined, 75: "EOVERFLOW", 133: "EHWPOISON" }],
  ["mipsel", { 22: "EINVAL", 79: "EOVERFLOW", 89: "ENOSYS", 122: "EOPNOTSUPP", 1133: "EDQUOT" }],
])("errno names on %s", (arch, names) => {
  for (const [number, name] of Object.entries(names)) expect(errnoNames(arch).get(Number(number))).toBe(name);
});
