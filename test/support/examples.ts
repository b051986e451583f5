import { readFileSync } from "node:fs";
import { ElfFile } from "../../src/elf/index.js";

export const examplePath = (arch) => `examples/programs/threads.${arch}`;
export const example = (arch) => readFileSync(examplePath(arch));

/** The example, with other machine code at its entry point. */
export function withCode(arch, code) {
  const program = example(arch);
  const elf = new ElfFile(program);
  const [text] = elf.loadableSegments();
  const room = text.address + text.fileSize - elf.header.entry;
  program.set(code.slice(0, room), text.offset + elf.header.entry - text.address);
  return program;
}

/** Matches the example's four lines, and captures each counter's address. */
export const REPORT = /^(?:main|worker-(\d)): thread 10(\d) has counter = 10\2 at (0x[0-9a-f]+)$/gm;
