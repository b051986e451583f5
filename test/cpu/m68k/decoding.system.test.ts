import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { unpackTrap } from "../../../src/cpu/base/trap.js";
import { EXECUTE, PAGE_SIZE, READ, WRITE } from "../../../src/cpu/index.js";
import { addressingOf } from "../../../src/cpu/ir/addressing.js";
import { Builder } from "../../../src/cpu/ir/builder.js";
import { Fetcher } from "../../../src/cpu/ir/decoder.js";
import { m68k } from "../../../src/cpu/m68k/index.js";
import { FlatMemory } from "../../../src/cpu/memory/flat.js";
import { execute } from "../../support/commands.js";

/** Room for the longest instruction whose extension words are all zero. */
const SLOT = 16;
/** Line F belongs to coprocessors, whose extension words decide what is legal. */
const OPCODES = Array.from({ length: 0xf000 }, (_, opcode) => opcode);

/** For each opcode followed by zeros, its length and text as binutils reads it. */
function disassemble() {
  const folder = mkdtempSync(join(tmpdir(), "m68k-opcodes-"));
  try {
    const [source, object] = [join(folder, "all.s"), join(folder, "all.o")];
    writeFileSync(source, OPCODES.map((opcode) => `op${opcode}: .word ${opcode}; .space ${SLOT - 2}\n`).join(""));
    execute("m68k-linux-gnu-as", [source, "-o", object]);
    const { stdout } = execute("m68k-linux-gnu-objdump", ["-d", "-m", "m68k:68040", `--insn-width=${SLOT}`, object]);
    return [...stdout.matchAll(/^\w+ <op\d+>:\n(?:[^\t]+\t([^\t]+)\t(.*)|\t\.\.\.)/gm)].map(
      ([, words = "0000 0000", text = "orib #0,%d0"]) => ({ length: 2 * words.trim().split(" ").length, text }),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const memory = new FlatMemory(false);
memory.protect(0, PAGE_SIZE, READ | WRITE | EXECUTE);

function decode(opcode: number) {
  memory.write16(0, opcode);
  const builder = new Builder(new Fetcher(memory, addressingOf(m68k), true), 0, m68k);
  const length = m68k.begin(builder)(0);
  const { ending } = builder.finish(length);
  return { length, trap: ending.kind === "trap" ? unpackTrap(ending.trap).kind : undefined };
}

/** The last two are not in the manual: an assembler's marker for switch tables, and a byte of an address register. */
const NO_INSTRUCTION = /^(\.short|illegal|bkpt|swbeg|subqb #\d,%(a\d|fp|sp)$)/;

test("every integer opcode has the length that binutils gives it, or is illegal for both", () => {
  const listing = disassemble();
  expect(listing).toHaveLength(OPCODES.length);
  const disagreements = OPCODES.filter((opcode) => {
    const { length, trap } = decode(opcode);
    if (NO_INSTRUCTION.test(listing[opcode].text)) return trap !== "illegal";
    return trap === "illegal" || (trap !== "protection" && length !== listing[opcode].length);
  });
  expect(disagreements.map((opcode) => `${opcode.toString(16)} ${listing[opcode].text}`)).toEqual([]);
});
