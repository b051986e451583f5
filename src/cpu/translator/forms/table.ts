import { FORMS } from "../../layout.js";
import type { Frequency } from "../front-end.js";
import { HANDLER, NO_FORMS } from "../interpreter/format.js";
import type { Form, FormTree } from "./explore.js";
import { ALIGNMENT, LEAF, OPERAND, type Operand, ROOT_REFERENCE, TEST, UNIT } from "./format.js";
import type { Handler } from "./handler.js";

/** A tree of forms as the decoder reads it, and their handlers. Parts that are alike are written once. */
export class FormTable {
  /** The frequent ones come first. */
  readonly handlers: Handler[] = [];
  readonly frequentCount: number;
  private readonly handlerNumbers = new Map<string, number>();
  private readonly buffer = new Uint8Array(FORMS.size);
  private readonly references = new Map<string, number>();
  private size = ALIGNMENT;

  constructor(tree: FormTree) {
    this.number(tree, "frequent");
    this.frequentCount = this.handlers.length;
    this.number(tree, "common");
    new DataView(this.buffer.buffer).setUint16(ROOT_REFERENCE, this.add(tree), true);
  }

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.size);
  }

  private number(tree: FormTree, frequency: Frequency): void {
    if (tree && "question" in tree) for (const branch of tree.branches) this.number(branch, frequency);
    else if (tree?.frequency === frequency && !this.handlerNumbers.has(tree.handlerKey)) {
      this.handlerNumbers.set(tree.handlerKey, HANDLER.firstOfForms + this.handlers.push(tree.handler) - 1);
    }
  }

  private add(tree: FormTree): number {
    if (!tree) return this.place(LEAF.size, () => {}) + 1;
    if (!("question" in tree)) return this.addLeaf(tree) + 1;
    const references = tree.branches.map((branch) => this.add(branch));
    if (references.every((reference) => reference === references[0])) return references[0];
    const { place, answers } = tree.question;
    return this.place(TEST.references + 2 * 2 ** place.width, (data) => {
      data.setUint8(TEST.offset, place.offset);
      data.setUint8(TEST.shift, place.shift);
      data.setUint16(TEST.mask, 2 ** place.width - 1, true);
      answers.forEach((values, index) => {
        for (const value of values) data.setUint16(TEST.references + 2 * value, references[index], true);
      });
    });
  }

  private addLeaf({ handlerKey, operands, length, ending, modes }: Form): number {
    const number = this.handlerNumbers.get(handlerKey) as number;
    const list = this.addOperands(operands.flatMap((operand) => (operand.upper ? [operand.upper, operand] : operand)));
    return this.place(LEAF.size, (data) => {
      data.setUint16(LEAF.handler, number, true);
      data.setUint8(LEAF.length, length);
      data.setUint8(LEAF.ending, ending);
      data.setUint16(LEAF.modes, modes | NO_FORMS, true);
      data.setUint16(LEAF.operands, list, true);
    });
  }

  private addOperands(operands: readonly Operand[]): number {
    return this.place(operands.length * OPERAND.size + 4, (data) =>
      operands.forEach((operand, index) => {
        const at = index * OPERAND.size;
        for (const name of ["offset", "left", "right", "width"] as const)
          data.setUint8(at + OPERAND[name], operand[name]);
        for (const name of ["mask", "addend"] as const) data.setInt32(at + OPERAND[name], operand[name], true);
      }),
    );
  }

  private place(size: number, fill: (data: DataView) => void): number {
    const bytes = new Uint8Array(size);
    fill(new DataView(bytes.buffer));
    const key = String.fromCharCode(...bytes);
    let reference = this.references.get(key);
    if (reference === undefined) {
      if (this.size + size > FORMS.size) throw new RangeError("the CPU has too many forms");
      reference = this.size / UNIT;
      this.buffer.set(bytes, this.size);
      this.size += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
      this.references.set(key, reference);
    }
    return reference;
  }
}
