// The script's output: each instruction with its IR, and then the compiled module.

import { GUEST_BASE } from "../../src/cpu/base/layout.js";
import { disassemble } from "./disassembler.js";
import type { GuestCode } from "./input.js";
import { hex, IrPrinter } from "./ir-printer.js";
import { translate } from "./translation.js";

export function report(code: GuestCode): string {
  const { block, instructions, unit } = translate(code);
  const printer = new IrPrinter(block, code.cpu.names);
  const lines = ["IR"];
  instructions.forEach(({ address, bytes, hasTemplate, statementsSoFar }, index) => {
    const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");
    const statements = block.statements.slice(instructions[index - 1]?.statementsSoFar ?? 0, statementsSoFar);
    const items = index === instructions.length - 1 ? [...statements, block.ending] : statements;
    lines.push(`${hex(address)}: ${digits}  (${hasTemplate ? "template" : "slow path"})`);
    lines.push(...items.flatMap((item) => printer.print(item)).map((line) => `    ${line}`));
  });
  const imports = ["dispatch", ...unit.hosts.map(({ name }) => name)];
  return [
    ...lines,
    "",
    "WebAssembly",
    `;; Registers start at offset 0 and guest memory at ${GUEST_BASE}. src/cpu/base/layout.ts has the other offsets.`,
    `;; Imported functions: ${imports.map((name, index) => `${index} is ${name}`).join(", ")}.`,
    disassemble(unit.wasm).trimEnd(),
  ].join("\n");
}
