// The decoder generator. It finds a CPU's templates by running the front end once for each path through its decoding
// logic, which gives a decision tree with a template at each leaf.

import { ENDING, OPEN } from "../../blocks/format.js";
import { addressingOf } from "../../ir/addressing.js";
import type { Frequency, FrontEnd } from "../../ir/front-end.js";
import { TemplateBuilder } from "./builder.js";
import { LONGEST_TEMPLATE, type Operand } from "./format.js";
import { type Handler, HandlerWriter } from "./handler.js";
import { type Decision, NO_TEMPLATE, TemplateReader } from "./reader.js";

/** A template must come out the same at both, which shows that the front end made no use of the address as a number. */
const ADDRESSES = [0x1_0000, 0x6b35_eaa9_7554];

export interface Template {
  readonly frequency: Frequency;
  readonly handler: Handler;
  /** Equal for equal handlers. */
  readonly handlerKey: string;
  readonly operands: readonly Operand[];
  readonly length: number;
  readonly ending: number;
  readonly modes: number;
}

/** Undefined stands for instructions that have no template. */
export type TemplateTree =
  Template | undefined | { readonly decision: Decision; readonly branches: readonly TemplateTree[] };

export function generateTemplates(frontEnd: FrontEnd, path: readonly number[] = []): TemplateTree {
  const addresses = ADDRESSES.map(addressingOf(frontEnd).wrap);
  const [first, second] = addresses.map((pc) => new TemplateReader(pc, frontEnd.littleEndian, path));
  const template = describe(frontEnd, first, addresses[0]);
  const leaf = template && isSame(template, describe(frontEnd, second, addresses[1])) ? template : undefined;
  // That run took the first choice at each new decision. Explore the other choices.
  return first.decisions.slice(path.length).reduceRight<TemplateTree>((firstBranch, decision, depth) => {
    const way = [...path, ...new Array<number>(depth).fill(0)];
    const branches = decision.choices.map((_, index) =>
      index ? generateTemplates(frontEnd, [...way, index]) : firstBranch,
    );
    return { decision, branches };
  }, leaf);
}

function describe(frontEnd: FrontEnd, reader: TemplateReader, pc: number): Template | undefined {
  try {
    const frequency = frontEnd.frequencyOf?.(reader, pc);
    if (!frequency) return undefined;
    const builder = new TemplateBuilder(reader, pc, frontEnd);
    const length = (frontEnd.begin(builder)(pc) - pc) | 0;
    if (length > LONGEST_TEMPLATE) return undefined;
    const closes = !builder.endInstruction();
    const { statements, ending } = builder.finish(pc + length);
    const writer = new HandlerWriter(addressingOf(frontEnd), reader, builder.here, length);
    const goesOn = ending.kind === "jump" && writer.isNext(ending.target);
    if (closes && goesOn && !statements.some(({ kind }) => kind === "branchIf")) return undefined;

    writer.write(statements, goesOn ? undefined : ending);
    const { pieces: handler, operands } = writer;
    const handlerKey = handler.map(({ bytes, exit }) => String.fromCharCode(...bytes) + exit).join();
    return {
      frequency,
      handler,
      handlerKey,
      operands,
      length,
      ending: closes ? ENDING[ending.kind] : OPEN,
      modes: builder.modes,
    };
  } catch (thrown) {
    if (thrown === NO_TEMPLATE) return undefined;
    throw thrown;
  }
}

function isSame(one: Template, other: Template | undefined): boolean {
  return one.handlerKey === other?.handlerKey && JSON.stringify(one.operands) === JSON.stringify(other.operands);
}
