/** Reading and writing the bases of FS and GS directly. */

import { joinAddress } from "../../base/address.js";
import { hostFunction } from "../../ir/host-function.js";
import { I64 } from "../../ir/values.js";
import { isNotCanonical } from "../addressing.js";
import { type Instruction, illegal } from "../instruction.js";
import { BASE, descriptorCacheOf, FS } from "../layout.js";
import type { X86Owner } from "../segment-state.js";
import { halves, unsignedAs } from "../word.js";

const isAllowed = hostFunction<X86Owner>(
  "x86.allowsFsgsbase",
  ({ context }) => (context.owner.allowsFsgsbase ? 1 : 0),
  {
    usesRegisters: false,
  },
);

const writeBase = hostFunction<X86Owner>("x86.writeBase", ({ context }, segment, lower, upper) => {
  context.owner.writeBase?.(segment, joinAddress(lower, upper));
  return 0;
});

/** F3 0F AE: rdfsbase, rdgsbase, wrfsbase and wrgsbase. */
export function baseGroup(insn: Instruction): void {
  const { b, reg, generalSize } = insn;
  if (!insn.isLong || !insn.isRegister || reg > 3) {
    illegal(insn);
    return;
  }
  b.trapIf(b.callHost(isAllowed).eqz(), "illegal");
  const segment = FS + (reg & 1);
  if (reg < 2) {
    insn.write(b.loadState(I64, descriptorCacheOf(segment) + BASE), generalSize);
    return;
  }
  const base = unsignedAs(8, insn.read(generalSize));
  b.trapIf(isNotCanonical(base), "protection");
  b.callHost(writeBase, segment, ...halves(base));
}
