import type { RegisterSet } from "../linux/tasks/register-set.js";
import type { Machine, Register } from "./machines.js";

const FLAGS = { CF: 0, PF: 2, AF: 4, ZF: 6, SF: 7, TF: 8, IF: 9, DF: 10, OF: 11, NT: 14, RF: 16, AC: 18, ID: 21 };
const LANES = {
  v4_float: "ieee_single",
  v2_double: "ieee_double",
  v16_int8: "int8",
  v8_int16: "int16",
  v4_int32: "int32",
  v2_int64: "int64",
};

/** The types that gdb does not have built in. */
const TYPES: Readonly<Record<string, string>> = {
  eflags: [
    '<flags id="eflags" size="4">',
    ...Object.entries(FLAGS).map(([name, bit]) => `<field name="${name}" start="${bit}" end="${bit}"/>`),
    "</flags>",
  ].join(""),
  vec128: [
    ...Object.entries(LANES).map(
      ([id, type]) => `<vector id="${id}" type="${type}" count="${Number.parseInt(id.slice(1), 10)}"/>`,
    ),
    '<union id="vec128">',
    ...Object.keys(LANES).map((id) => `<field name="${id}" type="${id}"/>`),
    '<field name="uint128" type="uint128"/></union>',
  ].join(""),
};

export function describeTarget({ name, isLinux, features }: Machine): string {
  const parts = Object.entries(features).flatMap(([feature, registers]) => [
    `<feature name="org.gnu.gdb.${feature}">`,
    ...new Set(registers.map(({ type }) => TYPES[type] ?? "")),
    ...registers.map(({ name, size, type }) => `<reg name="${name}" bitsize="${8 * size}" type="${type}"/>`),
    "</feature>",
  ]);
  const system = isLinux ? "<osabi>GNU/Linux</osabi>" : "";
  return `<?xml version="1.0"?><target><architecture>${name}</architecture>${system}${parts.join("")}</target>`;
}

/** One thread's registers, by gdb's numbers. */
export class Registers {
  private readonly registers: readonly Register[];

  constructor(
    machine: Machine,
    private readonly sets: readonly RegisterSet[],
  ) {
    this.registers = Object.values(machine.features).flat();
  }

  readAll(): Uint8Array {
    const images = new Map(
      [...new Set(this.registers.map(({ set }) => set))].map((set) => [set, this.set(set).read()]),
    );
    return Uint8Array.from(
      this.registers.flatMap((register) => [...extract(register, images.get(register.set) as Uint8Array)]),
    );
  }

  write(number: number, value: Uint8Array): void {
    const register = this.registers[number];
    if (register?.size !== value.length) throw new RangeError("no such register");
    const set = this.set(register.set);
    const image = set.read();
    image.set(register.name === "ftag" ? [abridgeTags(value)] : value.subarray(0, register.stored), register.offset);
    set.write(image);
  }

  private set(wanted: number): RegisterSet {
    return this.sets.find(({ type }) => type === wanted) as RegisterSet;
  }
}

function extract({ name, size, offset, stored }: Register, image: Uint8Array): Uint8Array {
  const value = new Uint8Array(size);
  value.set(name === "ftag" ? expandTags(image[offset]) : image.subarray(offset, offset + stored));
  return value;
}

/** fxsave keeps a bit for each x87 register in use, and gdb wants two bits that are both set if it is empty. */
function expandTags(used: number): number[] {
  let tags = 0;
  for (let index = 0; index < 8; index++) if (!((used >> index) & 1)) tags |= 3 << (2 * index);
  return [tags & 0xff, tags >> 8];
}

function abridgeTags([low, high]: Uint8Array): number {
  let used = 0;
  for (let index = 0; index < 8; index++) if ((((low | (high << 8)) >> (2 * index)) & 3) !== 3) used |= 1 << index;
  return used;
}
