import { READ, WRITE } from "../../cpu/index.js";
import { type DataModel, getInteger, setInteger, type User, viewOf } from "./user-memory.js";

/** Each integer's size, or 0 for the ABI's word size. Those that start with "i", and `long`, are signed. */
const SIZES = { i8: 1, u8: 1, i16: 2, u16: 2, i32: 4, u32: 4, i64: 8, u64: 8, long: 0, ulong: 0, ptr: 0 } as const;
/** These are opaque to the kernel and must come back bit for bit, so they are read as `bigint`. */
const OPAQUE_SIZES = { opaque: 0, opaque64: 8 } as const;

export type IntegerType = keyof typeof SIZES;
/** A number stands for that many bytes. */
export type FieldType = IntegerType | keyof typeof OPAQUE_SIZES | number | Struct;
export type Fields = { readonly [name: string]: FieldType };

type ValueOf<Type> =
  Type extends Struct<infer Inner>
    ? Values<Inner>
    : Type extends number
      ? Uint8Array
      : Type extends IntegerType
        ? number
        : bigint;
export type Values<F extends Fields> = { [Name in keyof F]: ValueOf<F[Name]> };
export type SomeValues<F extends Fields> = {
  readonly [Name in keyof F]?: F[Name] extends Struct<infer Inner> ? SomeValues<Inner> : ValueOf<F[Name]>;
};

export interface PlacedField {
  readonly name: string;
  readonly type: FieldType;
  readonly offset: number;
  readonly size: number;
}

export interface Layout {
  readonly size: number;
  readonly alignment: number;
  /** Without the padding. */
  readonly fields: readonly PlacedField[];
}

/**
 * A C structure, described once and laid out as each ABI's compiler would. Fields whose names start with "_" are
 * padding. In a packed structure nothing is aligned.
 */
// biome-ignore lint/suspicious/noExplicitAny: a bare `Struct` stands for any structure
export class Struct<const F extends Fields = any> {
  private readonly layouts = new WeakMap<DataModel, Layout>();

  constructor(
    private readonly fields: F,
    private readonly packing: "aligned" | "packed" = "aligned",
  ) {}

  layout(model: DataModel): Layout {
    let layout = this.layouts.get(model);
    if (!layout) {
      layout = layOut(this.fields, model, this.packing === "packed" ? 1 : model.maxAlignment);
      this.layouts.set(model, layout);
    }
    return layout;
  }

  size(model: DataModel): number {
    return this.layout(model).size;
  }

  offsetOf(model: DataModel, name: keyof F & string): number {
    return (this.layout(model).fields.find((field) => field.name === name) as PlacedField).offset;
  }

  read({ memory, abi }: User, address: number): Values<F> {
    return this.unpack(abi, memory.range(address, this.size(abi), READ));
  }

  /** Padding, and fields without a value, become zero. */
  write({ memory, abi }: User, address: number, values: SomeValues<F>): void {
    encode(this, abi, viewOf(memory.range(address, this.size(abi), WRITE).fill(0)), 0, values);
  }

  unpack(model: DataModel, bytes: Uint8Array): Values<F> {
    return decode(this, model, viewOf(bytes), 0) as Values<F>;
  }

  pack(model: DataModel, values: SomeValues<F>): Uint8Array {
    const bytes = new Uint8Array(this.size(model));
    this.packInto(model, bytes, 0, values);
    return bytes;
  }

  /** The bytes must be zero beforehand. */
  packInto(model: DataModel, bytes: Uint8Array, offset: number, values: SomeValues<F>): void {
    encode(this, model, viewOf(bytes), offset, values);
  }
}

function layOut(fields: Fields, model: DataModel, maxAlignment: number): Layout {
  const placed: PlacedField[] = [];
  let end = 0;
  let alignment = 1;
  for (const [name, type] of Object.entries(fields)) {
    const measured = measure(type, model);
    const boundary = Math.min(measured.alignment, maxAlignment);
    const offset = roundUp(end, boundary);
    if (!name.startsWith("_")) placed.push({ name, type, offset, size: measured.size });
    end = offset + measured.size;
    alignment = Math.max(alignment, boundary);
  }
  return { size: roundUp(end, alignment), alignment, fields: placed };
}

function measure(type: FieldType, model: DataModel): Omit<Layout, "fields"> {
  if (typeof type === "number") return { size: type, alignment: 1 };
  if (typeof type === "object") return type.layout(model);
  const size = (isOpaque(type) ? OPAQUE_SIZES[type] : SIZES[type]) || model.wordSize;
  return { size, alignment: size };
}

function decode(struct: Struct, model: DataModel, view: DataView, start: number): Record<string, unknown> {
  const { littleEndian } = model;
  const values: Record<string, unknown> = {};
  for (const { name, type, offset, size } of struct.layout(model).fields) {
    const at = start + offset;
    if (typeof type === "object") values[name] = decode(type, model, view, at);
    else if (typeof type === "number") values[name] = bytesAt(view, at, size).slice();
    else if (!isOpaque(type))
      values[name] = getInteger(view, at, size, type[0] === "i" || type === "long", littleEndian);
    else values[name] = size === 8 ? view.getBigUint64(at, littleEndian) : BigInt(view.getUint32(at, littleEndian));
  }
  return values;
}

function encode(struct: Struct, model: DataModel, view: DataView, start: number, values: object): void {
  for (const { name, type, offset, size } of struct.layout(model).fields) {
    const value = (values as Record<string, number | bigint | object | undefined>)[name];
    const at = start + offset;
    if (value instanceof Uint8Array) bytesAt(view, at, size).set(value.subarray(0, size));
    else if (typeof value === "object") encode(type as Struct, model, view, at, value);
    else if (value) setInteger(view, at, size, value, model.littleEndian);
  }
}

function isOpaque(type: string): type is keyof typeof OPAQUE_SIZES {
  return type === "opaque" || type === "opaque64";
}

function bytesAt({ buffer, byteOffset }: DataView, at: number, size: number): Uint8Array {
  return new Uint8Array(buffer, byteOffset + at, size);
}

export function roundUp(value: number, boundary: number): number {
  return Math.ceil(value / boundary) * boundary;
}

export function roundDown(value: number, boundary: number): number {
  return Math.floor(value / boundary) * boundary;
}
