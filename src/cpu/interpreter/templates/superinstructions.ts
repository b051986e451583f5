// Dispatch takes most of the interpreter's time, so instructions that often follow each other share one handler.

import type { FrontEnd } from "../../ir/front-end.js";
import type { Template, TemplateTree } from "./generate.js";
import type { Handler } from "./handler.js";

/** The handler of `head`, which may itself be a superinstruction, followed by that of `next`. Both are handler keys. */
export interface Superinstruction {
  readonly head: string;
  readonly next: string;
  readonly handlerKey: string;
  readonly handler: Handler;
}

type Head = Pick<Template, "handler" | "handlerKey">;

/** A superinstruction is listed after its head. */
export function findSuperinstructions(
  tree: TemplateTree,
  { superinstructions = [], littleEndian }: FrontEnd,
): Superinstruction[] {
  const found = new Map<string, Superinstruction>();
  const join = (head: Head, next: Template): Superinstruction => {
    const handlerKey = `${head.handlerKey}+${next.handlerKey}`;
    const superinstruction = {
      head: head.handlerKey,
      next: next.handlerKey,
      handlerKey,
      handler: concatenate(head.handler, next.handler),
    };
    found.set(handlerKey, superinstruction);
    return superinstruction;
  };
  for (const row of superinstructions) {
    const [firsts, ...rest] = row.map((examples) =>
      examples.split(/\s+/).map((hex) => templateOf(tree, hex, littleEndian)),
    );
    rest.reduce<Head[]>((heads, nexts) => heads.flatMap((head) => nexts.map((next) => join(head, next))), firsts);
  }
  return [...found.values()];
}

function templateOf(root: TemplateTree, hex: string, littleEndian: boolean): Template {
  const code = new DataView(new ArrayBuffer(32));
  for (let at = 0; at < hex.length; at += 2) code.setUint8(at / 2, Number.parseInt(hex.slice(at, at + 2), 16));
  let tree = root;
  while (tree && "decision" in tree) {
    const { place, choices } = tree.decision;
    const value = (code.getUint32(place.offset, littleEndian) >>> place.shift) & (2 ** place.width - 1);
    tree = tree.branches[choices.findIndex((choice) => choice.includes(value))];
  }
  if (!tree) throw new RangeError(`the instruction ${hex} has no template`);
  return tree;
}

function concatenate(head: Handler, [first, ...rest]: Handler): Handler {
  const { bytes, exit } = head[head.length - 1];
  if (exit !== "dispatch") throw new RangeError("only the last instruction of a superinstruction may branch");
  // Without its branch.
  return [
    ...head.slice(0, -1),
    { bytes: Uint8Array.of(...bytes.subarray(0, -1), ...first.bytes), exit: first.exit },
    ...rest,
  ];
}
