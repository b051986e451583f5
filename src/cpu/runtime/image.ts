import { HANDLER } from "../blocks/format.js";
import { OWN_FUNCTIONS, SERVICES } from "../codegen/services.js";
import { generateDecoder } from "../interpreter/decoder.js";
import { GROUP_SIZE, generateChoiceOfGroup, generateInterpreter } from "../interpreter/loop.js";
import { generateStepByTemplate } from "../interpreter/single-step.js";
import { generateTemplates } from "../interpreter/templates/generate.js";
import type { Handler } from "../interpreter/templates/handler.js";
import { findSuperinstructions } from "../interpreter/templates/superinstructions.js";
import { TemplateTable } from "../interpreter/templates/table.js";
import { addressingOf } from "../ir/addressing.js";
import type { FrontEnd } from "../ir/front-end.js";
import { generateSlowPath } from "../slow-path/handlers.js";
import { encodeModule, type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { generateDispatch, generateRun, generateRunNested, generateStep } from "./top-level.js";

/**
 * The runtime's module and the table of templates, both generated from a front end. The build saves them, since
 * generating them takes longer than running a small program.
 */
export interface RuntimeImage {
  readonly module: Uint8Array<ArrayBuffer>;
  readonly templates: Uint8Array<ArrayBuffer>;
}

export function buildImage(frontEnd: FrontEnd): RuntimeImage {
  const tree = generateTemplates(frontEnd);
  const { handlers, frequentCount, bytes } = new TemplateTable(tree, findSuperinstructions(tree, frontEnd));
  const addressing = addressingOf(frontEnd);
  const firstCommon = HANDLER.firstOfTemplates + frequentCount;
  const groups: Handler[][] = [];
  for (let first = frequentCount; first < handlers.length; first += GROUP_SIZE)
    groups.push(handlers.slice(first, first + GROUP_SIZE));
  const own: Record<(typeof OWN_FUNCTIONS)[number], FunctionDefinition> = {
    slowPath: generateSlowPath(addressing),
    interpret: generateInterpreter(addressing, HANDLER.firstOfTemplates, handlers.slice(0, frequentCount)),
    interpretCommon: generateChoiceOfGroup(firstCommon, groups.length),
    decode: generateDecoder(frontEnd),
    run: generateRun(frontEnd),
    dispatch: generateDispatch(frontEnd),
    runNested: generateRunNested(frontEnd),
    step: generateStep(addressing),
    stepByTemplate: generateStepByTemplate(addressing),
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
  return { module, templates: bytes };
}
