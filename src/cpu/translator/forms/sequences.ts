// Choosing the next handler is most of the interpreter's time, so instructions that often follow each other share one.

import type { FrontEnd } from "../front-end.js";
import type { Form, FormTree } from "./explore.js";
import type { Handler } from "./handler.js";

/** The handler of `head`, which may itself be a sequence's, running on into that of `next`. These two are keys. */
export interface Sequence {
  readonly head: string;
  readonly next: string;
  readonly handlerKey: string;
  readonly handler: Handler;
}

type Head = Pick<Form, "handler" | "handlerKey">;

/** Each comes after its head. */
export function findSequences(tree: FormTree, { sequences = [], littleEndian }: FrontEnd): Sequence[] {
  const found = new Map<string, Sequence>();
  const join = (head: Head, next: Form): Sequence => {
    const handlerKey = `${head.handlerKey}+${next.handlerKey}`;
    const sequence = {
      head: head.handlerKey,
      next: next.handlerKey,
      handlerKey,
      handler: runOn(head.handler, next.handler),
    };
    found.set(handlerKey, sequence);
    return sequence;
  };
  for (const row of sequences) {
    const [firsts, ...rest] = row.map((examples) =>
      examples.split(/\s+/).map((hex) => formOf(tree, hex, littleEndian)),
    );
    rest.reduce<Head[]>((heads, nexts) => heads.flatMap((head) => nexts.map((next) => join(head, next))), firsts);
  }
  return [...found.values()];
}

function formOf(root: FormTree, hex: string, littleEndian: boolean): Form {
  const code = new DataView(new ArrayBuffer(32));
  for (let at = 0; at < hex.length; at += 2) code.setUint8(at / 2, Number.parseInt(hex.slice(at, at + 2), 16));
  let tree = root;
  while (tree && "question" in tree) {
    const { place, answers } = tree.question;
    const value = (code.getUint32(place.offset, littleEndian) >>> place.shift) & (2 ** place.width - 1);
    tree = tree.branches[answers.findIndex((answer) => answer.includes(value))];
  }
  if (!tree) throw new RangeError(`the instruction ${hex} has no form`);
  return tree;
}

function runOn(head: Handler, [first, ...rest]: Handler): Handler {
  const { bytes, exit } = head[head.length - 1];
  if (exit !== "dispatch") throw new RangeError("only the last instruction of a sequence may branch");
  // Without its branch.
  return [
    ...head.slice(0, -1),
    { bytes: Uint8Array.of(...bytes.subarray(0, -1), ...first.bytes), exit: first.exit },
    ...rest,
  ];
}
