import type { Builder } from "../../ir/builder.js";
import type { X87Instruction } from "./forms.js";
import { illegal, MEMORY_FORMS, REGISTER_FORMS } from "./table.js";

export { describeEmms, describeWait, describeWait as beginMmx, enterMmx, readMmx, writeMmx } from "./control.js";
export type { X87Instruction };

export function describeX87(builder: Builder, instruction: X87Instruction): void {
  const { opcode, modrm } = instruction;
  const row = (modrm >= 0xc0 ? REGISTER_FORMS : MEMORY_FORMS)[opcode & 7];
  (row[(modrm >> 3) & 7] ?? illegal)(builder, instruction);
}
