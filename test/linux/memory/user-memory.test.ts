import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeBytes, encodeText } from "../../../src/linux/abi/user-memory.js";

const check = (property) => fc.assert(property, { seed: 243, numRuns: 200 });

test("any bytes survive being a string, and UTF-8 reads as itself", () => {
  check(fc.property(fc.uint8Array(), (bytes) => void expect(encodeText(decodeBytes(bytes))).toEqual(bytes)));
  expect(decodeBytes(Buffer.concat([Buffer.from("é😀"), Buffer.of(0xff)]))).toBe("é😀\udcff");
});
