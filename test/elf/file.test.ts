import { describe, expect, test } from "vitest";
import {
  architectureOf,
  ElfError,
  ElfFile,
  machineName,
  readBuildId,
  readSections,
  readSymbols,
  SymbolType,
} from "../../src/elf/index.js";
import { ARCHITECTURES, ElfWriter, join } from "./build-elf.js";
import { mutationsOf, survives } from "./mutations.js";

function sample(arch) {
  const writer = new ElfWriter(arch);
  return writer.file({
    entry: 0x8048123,
    segments: [
      { type: 3, bytes: join("/lib/ld.so.1\0") },
      { type: 4, bytes: join(writer.note("GNU", 1, join("other")), writer.note("GNU", 3, join([[0xab, 0x01]]))) },
      { address: 0x8048000, flags: 5, bytes: join("code"), memorySize: 4096, alignment: 4096 },
    ],
    sections: writer.symbols([
      { name: "errno", type: SymbolType.function, value: 0x8048000 },
      { name: "errno@@GLIBC_PRIVATE", value: 8 },
      { name: "imported", defined: false },
      { name: "mine", value: 16, size: 2, local: true },
    ]),
  });
}

function readEverything(bytes) {
  const file = new ElfFile(bytes);
  return {
    interpreter: file.interpreter(),
    loadable: file.loadableSegments(),
    buildId: readBuildId(file),
    sections: readSections(file).map(({ name }) => name),
    symbols: [...readSymbols(file, SymbolType.tls)],
  };
}

describe.each(ARCHITECTURES)("%s", (arch) => {
  const bytes = sample(arch);

  test("reads headers, notes and symbols", () => {
    const { header } = new ElfFile(bytes);
    expect([architectureOf(header), header.entry]).toEqual([arch, 0x8048123]);
    expect(readEverything(bytes)).toMatchObject({
      interpreter: "/lib/ld.so.1",
      loadable: [{ address: 0x8048000, flags: 5, fileSize: 4, memorySize: 4096, alignment: 4096 }],
      buildId: "ab01",
      sections: ["", ".symtab", ".strtab", ".names"],
      symbols: [
        { name: "errno", value: 8, size: 4, local: false },
        { name: "mine", value: 16, size: 2, local: true },
      ],
    });
  });

  test("calls a file truncated wherever it is cut", () => {
    for (let length = 4; length < bytes.length; length++) {
      expect(() => readEverything(bytes.subarray(0, length))).toThrow(/^truncated ELF file/);
    }
  });

  test("reads or refuses every mutation", () => {
    expect(survives(mutationsOf(bytes), readEverything, ElfError, 1000)).toEqual(["read", "refused"]);
  });
});

test("opening reads only the headers", () => {
  const bytes = sample("i386");
  const reads = [];
  const read = (offset, length) => reads.push(offset + length) && bytes.subarray(offset, offset + length);
  expect(new ElfFile({ size: 2 ** 40, read }).segments).toHaveLength(3);
  expect(Math.max(...reads)).toBe(52 + 3 * 32);
});

test("takes a large segment count from the first section header", () => {
  const bytes = sample("i386");
  bytes.writeUInt16LE(0xffff, 44);
  const countAt = bytes.readUInt32LE(32) + 28;
  bytes.writeUInt32LE(3, countAt);
  expect(new ElfFile(bytes).segments).toHaveLength(3);
  bytes.writeUInt32LE(2 ** 31, countAt);
  expect(() => new ElfFile(bytes)).toThrow("claims 2147483648 segments");
});

test.each([
  [join(), "not an ELF file: it is empty"],
  [join("#!/bin/sh\n"), "not an ELF file"],
  [join("\x7fELF\x03", Buffer.alloc(60)), "neither 32-bit nor 64-bit"],
  [new ElfWriter("i386").file({ segments: [{ bytes: join("12345"), memorySize: 1 }] }), "larger in the file"],
  [new ElfWriter("i386").file({ segments: [{ address: 0xffff0000, memorySize: 0x20000 }] }), "past the last address"],
  [new ElfWriter("i386").file({ segments: [{ type: 3, bytes: join("/lib") }] }), "does not end"],
])("refuses bad file %#", (bytes, message) => {
  expect(() => readEverything(bytes)).toThrow(message);
});

test.each([
  ["x86_64", 21, "PowerPC64"],
  ["i386", 243, "RISC-V"],
  ["i386", 62, "x32"],
  ["mips", 4242, "unknown machine 4242"],
])("names a foreign machine: %s %i", (encoding, machine, name) => {
  const { header } = new ElfFile(new ElfWriter(encoding).file({ machine }));
  expect([architectureOf(header), machineName(header)]).toEqual([undefined, name]);
});
