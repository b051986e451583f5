// Every byte of a small packed file is damaged in turn, and the real tool judges whether that can be noticed.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CompressionError } from "../../src/compression/index.js";
import { nativeDecoder } from "../../src/compression/node/native-decoders.js";
import { execute } from "../support/commands.js";
import { scratchFolder } from "../support/scratch.js";
import { noise, pack, unpack } from "./support.js";

const plain = Buffer.concat([
  Buffer.from("\x7fELF"),
  noise(40),
  Buffer.alloc(9000),
  Buffer.alloc(99, "abc"),
  noise(21),
]);

/** From a file, so that the packer knows the size. */
function packFile(command, bytes) {
  const path = join(scratchFolder(), "plain");
  writeFileSync(path, bytes);
  return pack(`${command} -c ${path}`, Buffer.alloc(0));
}

function outcomeOf(packed, more) {
  try {
    const { bytes, warnings } = unpack(packed, more);
    if (warnings.length > 0) return "noticed";
    return bytes.equals(Buffer.concat([plain, plain])) ? "right" : "wrong";
  } catch (error) {
    if (error instanceof CompressionError) return "noticed";
    throw error;
  }
}

describe.each([
  ["gzip", {}],
  ["gzip", { hostDecoder: nativeDecoder }],
  ["zstd", {}],
  ["xz -0 --check=crc32", {}],
  ["xz -0 --check=crc64 -T2 --block-size=5000", {}],
  ["xz -0 --check=sha256", {}],
  ["lz4 -B4", {}],
  ["lz4 -B4 -BX --no-frame-crc --content-size", {}],
])("%s %o", (command, more) => {
  test("no damage gives wrong bytes, and none that the tool notices goes unnoticed", () => {
    const [one, folder] = [packFile(command, plain), scratchFolder()];
    const packed = Buffer.concat([one, one]);
    expect(outcomeOf(packed, more)).toBe("right");
    // Damage to the first magic number makes it a file of another kind, so the second copy is the victim.
    for (let at = one.length; at < packed.length; at++) {
      const damaged = Buffer.from(packed);
      damaged[at] ^= 1 << (at % 8);
      const outcome = outcomeOf(damaged, more);
      expect(outcome, `byte ${at}`).not.toBe("wrong");
      if (outcome === "noticed") continue;
      writeFileSync(join(folder, "damaged"), damaged);
      expect(execute(command.split(" ")[0], ["-t", join(folder, "damaged")]).status, `byte ${at}`).toBe(0);
    }
  });

  test("a cut anywhere is noticed", () => {
    const one = packFile(command, plain);
    const packed = Buffer.concat([one, one]);
    for (let length = one.length + 1; length < packed.length; length++) {
      expect(unpack(packed.subarray(0, length), more).warnings, `${length} bytes`).toHaveLength(1);
    }
  });
});

test("an lz4 frame must be as long as its header says", () => {
  const [short, long] = [plain.subarray(0, -1), plain].map((bytes) =>
    packFile("lz4 --content-size --no-frame-crc", bytes),
  );
  expect(() => unpack(Buffer.concat([long.subarray(0, 15), short.subarray(15)]))).toThrow("as long as its header says");
});

test.each([
  ["index", "the index does not match the blocks", (bytes) => bytes.length - 12 - 4 * (bytes.at(-8) + 1)],
  ["footer", "footer does not match the stream", (bytes) => bytes.length - 12],
])("an xz stream with another's sound %s is refused", (_, message, startOf) => {
  const [own, other] = ["xz -0", "xz -0 --block-size=1000"].map((command) => pack(command, plain));
  expect(() => unpack(Buffer.concat([own.subarray(0, startOf(own)), other.subarray(startOf(other))]))).toThrow(message);
});
