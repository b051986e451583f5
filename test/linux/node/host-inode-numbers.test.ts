import { expect, test } from "vitest";
import { HostInodeNumbers } from "../../../src/linux/node/host-inode-numbers.js";

/** The guest meets a file twice, and then makes one that has the host's number `second`. */
function numbersFor(renumbers, first, second) {
  const numbers = new HostInodeNumbers(renumbers);
  const seen = [first, first].map((ino) => numbers.of(`1:${ino}`, ino));
  numbers.forget(`1:${second}`);
  return [...seen, numbers.of(`1:${second}`, second)];
}

test("renumbering hides the host's numbers, and whether it used one again", () => {
  const [first, again, second] = numbersFor(true, 7n, 7n);
  expect([again, second === first]).toEqual([first, false]);
  expect(numbersFor(true, 90n, 2n ** 40n)).toEqual([first, again, second]);
});

test("otherwise only numbers too large for 32 bits change", () => {
  expect(numbersFor(false, 7n, 2n ** 40n)).toEqual([7, 7, 0xffffffff]);
});
