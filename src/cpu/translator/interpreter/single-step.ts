import { PC, STOP_VALUE } from "../../layout.js";
import type { Addressing } from "../addressing.js";
import { FUNCTION } from "../services.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { loadAs, Procedure } from "../wasm/procedure.js";
import { PURPOSE, RECORD, STOP } from "./format.js";

/** Generates `stepByForm()`, which runs the instruction at the saved pc if a form can. Returns whether it did. */
export function generateStepByForm(addressing: Addressing): FunctionDefinition {
  const p = new Procedure("stepByForm", SIGNATURE.service);
  const pc = loadAs(addressing.type, 0, PC);
  const record = p.call(FUNCTION.decode, pc.low(), PURPOSE.step, 0, addressing.high(pc));
  p.if(record.eqz(), () => p.return(0));
  // The record has no links, so the interpreter cannot go on to another.
  const reason = p.call(FUNCTION.interpret, record, record.add(RECORD.size));
  p.if(reason.ltU(STOP.careful).or(reason.eq(STOP.returned)).eqz(), () => p.return(0));
  p.store(0, PC, loadAs(addressing.type, 0, STOP_VALUE));
  p.return(1);
  return p.definition;
}
