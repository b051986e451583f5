import { PC, STOP_VALUE } from "../base/layout.js";
import { BLOCK, PURPOSE, STOP } from "../blocks/format.js";
import { loadAs, Procedure } from "../codegen/procedure.js";
import { FUNCTION } from "../codegen/services.js";
import type { Addressing } from "../ir/addressing.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";

/**
 * Generates `stepByTemplate()`, which runs the instruction at the saved pc if a template can. Returns whether it did.
 */
export function generateStepByTemplate(addressing: Addressing): FunctionDefinition {
  const p = new Procedure("stepByTemplate", SIGNATURE.service);
  const pc = loadAs(addressing.type, 0, PC);
  const block = p.call(FUNCTION.decode, pc.low(), PURPOSE.step, 0, addressing.high(pc));
  p.if(block.eqz(), () => p.return(0));
  // The decoded block has no links, so the interpreter cannot go on to another.
  const reason = p.call(FUNCTION.interpret, block, block.add(BLOCK.size));
  p.if(reason.ltU(STOP.slowPath).or(reason.eq(STOP.returned)).eqz(), () => p.return(0));
  p.store(0, PC, loadAs(addressing.type, 0, STOP_VALUE));
  p.return(1);
  return p.definition;
}
