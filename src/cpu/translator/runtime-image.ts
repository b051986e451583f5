import { addressingOf } from "./addressing.js";
import { generateCareful } from "./careful/handlers.js";
import { exploreForms } from "./forms/explore.js";
import type { Handler } from "./forms/handler.js";
import { findSequences } from "./forms/sequences.js";
import { FormTable } from "./forms/table.js";
import type { FrontEnd, RuntimeImage } from "./front-end.js";
import { generateDecoder } from "./interpreter/decoder.js";
import { HANDLER } from "./interpreter/format.js";
import { GROUP_SIZE, generateChoiceOfGroup, generateInterpreter } from "./interpreter/loop.js";
import { generateStepByForm } from "./interpreter/single-step.js";
import { OWN_FUNCTIONS, SERVICES } from "./services.js";
import { generateDispatch, generateRun, generateStep, generateVisit } from "./top-level.js";
import { encodeModule, type FunctionDefinition, SIGNATURE } from "./wasm/module.js";

export function buildImage(frontEnd: FrontEnd): RuntimeImage {
  const tree = exploreForms(frontEnd);
  const { handlers, frequentCount, bytes } = new FormTable(tree, findSequences(tree, frontEnd));
  const addressing = addressingOf(frontEnd);
  const firstCommon = HANDLER.firstOfForms + frequentCount;
  const groups: Handler[][] = [];
  for (let first = frequentCount; first < handlers.length; first += GROUP_SIZE)
    groups.push(handlers.slice(first, first + GROUP_SIZE));
  const own: Record<(typeof OWN_FUNCTIONS)[number], FunctionDefinition> = {
    careful: generateCareful(addressing),
    interpret: generateInterpreter(addressing, HANDLER.firstOfForms, handlers.slice(0, frequentCount)),
    interpretCommon: generateChoiceOfGroup(firstCommon, groups.length),
    decode: generateDecoder(frontEnd),
    run: generateRun(frontEnd),
    dispatch: generateDispatch(frontEnd),
    visit: generateVisit(frontEnd),
    step: generateStep(addressing),
    stepByForm: generateStepByForm(addressing),
  };
  const module = encodeModule({
    imports: SERVICES.map(() => SIGNATURE.service),
    functions: [
      ...OWN_FUNCTIONS.map((name) => own[name]),
      ...groups.map((group, index) => generateInterpreter(addressing, firstCommon + index * GROUP_SIZE, group)),
    ],
    table: { size: 16 },
    isNamed: true,
  });
  return { module, forms: bytes };
}
