import { TEMPLATES } from "../../base/layout.js";
import { HANDLER, NO_TEMPLATES } from "../../blocks/format.js";
import type { Frequency } from "../../ir/front-end.js";
import {
  ALIGNMENT,
  HEADER_SIZE,
  LEAF,
  OPERAND,
  type Operand,
  ROOT_REFERENCE,
  SUPERINSTRUCTION,
  SUPERINSTRUCTION_ROWS,
  SUPERINSTRUCTIONS,
  TEST,
  UNIT,
} from "./format.js";
import type { Template, TemplateTree } from "./generate.js";
import type { Handler } from "./handler.js";
import type { Superinstruction } from "./superinstructions.js";

/** A tree of templates as the decoder reads it, and their handlers. Parts that are alike are written once. */
export class TemplateTable {
  /** The frequent ones come first. */
  readonly handlers: Handler[] = [];
  readonly frequentCount: number;
  private readonly handlerNumbers = new Map<string, number>();
  private readonly buffer = new Uint8Array(TEMPLATES.size);
  private readonly references = new Map<string, number>();
  private readonly header = new DataView(this.buffer.buffer);
  private size = HEADER_SIZE;

  constructor(tree: TemplateTree, superinstructions: readonly Superinstruction[]) {
    this.number(tree, "frequent");
    for (const superinstruction of superinstructions) this.include(superinstruction);
    this.frequentCount = this.handlers.length;
    this.number(tree, "common");
    this.header.setUint16(ROOT_REFERENCE, this.add(tree), true);
    this.addSuperinstructions(superinstructions);
  }

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.size);
  }

  private number(tree: TemplateTree, frequency: Frequency): void {
    if (tree && "decision" in tree) for (const branch of tree.branches) this.number(branch, frequency);
    else if (tree?.frequency === frequency) this.include(tree);
  }

  private include({ handlerKey, handler }: Template | Superinstruction): void {
    if (!this.handlerNumbers.has(handlerKey))
      this.handlerNumbers.set(handlerKey, HANDLER.firstOfTemplates + this.handlers.push(handler) - 1);
  }

  private addSuperinstructions(superinstructions: readonly Superinstruction[]): void {
    const numberOf = (key: string): number => this.handlerNumbers.get(key) as number;
    const rows = new Array<number>(HANDLER.firstOfTemplates + this.handlers.length).fill(0);
    const entries = new Map<number, Superinstruction>();
    for (const head of new Set(superinstructions.map((superinstruction) => superinstruction.head))) {
      const own = superinstructions.filter((superinstruction) => superinstruction.head === head);
      let row = 0;
      while (own.some(({ next }) => entries.has(row + numberOf(next)))) row++;
      rows[numberOf(head)] = row;
      for (const superinstruction of own) entries.set(row + numberOf(superinstruction.next), superinstruction);
    }
    const rowsAt = this.place(2 * rows.length, (data) => {
      for (const [head, row] of rows.entries()) data.setUint16(2 * head, row, true);
    });
    const entriesAt = this.place(SUPERINSTRUCTION.size * (Math.max(...rows) + rows.length), (data) => {
      new Uint8Array(data.buffer).fill(0xff);
      for (const [index, { head, handlerKey }] of entries) {
        data.setUint16(SUPERINSTRUCTION.size * index + SUPERINSTRUCTION.head, numberOf(head), true);
        data.setUint16(SUPERINSTRUCTION.size * index + SUPERINSTRUCTION.handler, numberOf(handlerKey), true);
      }
    });
    this.header.setUint32(SUPERINSTRUCTION_ROWS, UNIT * rowsAt, true);
    this.header.setUint32(SUPERINSTRUCTIONS, UNIT * entriesAt, true);
  }

  private add(tree: TemplateTree): number {
    if (!tree) return this.place(LEAF.size, () => {}) + 1;
    if (!("decision" in tree)) return this.addLeaf(tree) + 1;
    const references = tree.branches.map((branch) => this.add(branch));
    if (references.every((reference) => reference === references[0])) return references[0];
    const { place, choices } = tree.decision;
    return this.place(TEST.references + 2 * 2 ** place.width, (data) => {
      data.setUint8(TEST.offset, place.offset);
      data.setUint8(TEST.shift, place.shift);
      data.setUint16(TEST.mask, 2 ** place.width - 1, true);
      choices.forEach((values, index) => {
        for (const value of values) data.setUint16(TEST.references + 2 * value, references[index], true);
      });
    });
  }

  private addLeaf({ handlerKey, operands, length, ending, modes }: Template): number {
    const number = this.handlerNumbers.get(handlerKey) as number;
    const list = this.addOperands(operands.flatMap((operand) => (operand.upper ? [operand.upper, operand] : operand)));
    return this.place(LEAF.size, (data) => {
      data.setUint16(LEAF.handler, number, true);
      data.setUint8(LEAF.length, length);
      data.setUint8(LEAF.ending, ending);
      data.setUint16(LEAF.modes, modes | NO_TEMPLATES, true);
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
      if (this.size + size > TEMPLATES.size) throw new RangeError("the CPU has too many templates");
      reference = this.size / UNIT;
      this.buffer.set(bytes, this.size);
      this.size += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
      this.references.set(key, reference);
    }
    return reference;
  }
}
