import { type GuestMemory, READ, WRITE } from "../../../cpu/index.js";

/**
 * A C structure of integers. It is described by its fields in order, each a name and a width in bytes, with "_" for
 * padding: "type:2 whence:2 _:4 start:8".
 */
export class Struct<Name extends string = string> {
  readonly size: number = 0;
  readonly fields: { name: Name; offset: number; width: number }[] = [];

  constructor(description: string) {
    for (const field of description.trim().split(/\s+/)) {
      const [name, width] = field.split(":");
      if (name !== "_") this.fields.push({ name: name as Name, offset: this.size, width: Number(width) });
      this.size += Number(width);
    }
  }

  /** Fields read as signed. */
  read(memory: GuestMemory, address: number): Record<Name, number> {
    const { view, littleEndian } = memory;
    memory.check(address, this.size, READ);
    const values = {} as Record<Name, number>;
    for (const { name, offset, width } of this.fields) {
      const at = address + offset;
      if (width === 2) values[name] = view.getInt16(at, littleEndian);
      else values[name] = width === 4 ? view.getInt32(at, littleEndian) : Number(view.getBigInt64(at, littleEndian));
    }
    return values;
  }

  /** Padding, and fields without a value, become zero. */
  write(memory: GuestMemory, address: number, values: Partial<Record<Name, number>>): void {
    const { view, littleEndian } = memory;
    memory.range(address, this.size, WRITE).fill(0);
    for (const { name, offset, width } of this.fields) {
      const value = values[name] ?? 0;
      if (width === 2) view.setUint16(address + offset, value, littleEndian);
      else if (width === 4) view.setUint32(address + offset, value, littleEndian);
      else view.setBigUint64(address + offset, BigInt(value), littleEndian);
    }
  }
}
