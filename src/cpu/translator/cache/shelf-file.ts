// A shelf as bytes: the length of a JSON catalogue, that catalogue, and the blobs of each unit and instruction in turn.

import type { Instruction } from "../careful/format.js";
import { hostFunctions } from "../front-end.js";
import { NOTHING, type ShelfContents } from "./shelf.js";
import type { Unit } from "./unit.js";

const CATALOGUE_AT = 4;

/** With lengths in place of the blobs. */
type Listed<Item, Blob extends keyof Item> = Omit<Item, Blob | "module"> & Record<Blob, number>;

interface Catalogue {
  readonly hosts: readonly number[];
  readonly units: readonly Listed<Unit, "wasm" | "guestCode" | "machineCode">[];
  readonly instructions: readonly Listed<Instruction, "bytes">[];
}

export function encodeShelf({ units, instructions }: ShelfContents): Uint8Array[] {
  const lastHost = [...units, ...instructions].reduce((most, { hosts }) => Math.max(most, ...hosts), -1);
  const catalogue: Catalogue = {
    hosts: hostSignatures(lastHost + 1),
    units: units.map(({ module: _, ...unit }) => ({
      ...unit,
      wasm: unit.wasm.length,
      guestCode: unit.guestCode.length,
      machineCode: unit.machineCode?.length ?? 0,
    })),
    instructions: instructions.map((instruction) => ({ ...instruction, bytes: instruction.bytes.length })),
  };
  const text = new TextEncoder().encode(JSON.stringify(catalogue));
  const length = new Uint8Array(CATALOGUE_AT);
  new DataView(length.buffer).setUint32(0, text.length, true);
  return [
    length,
    text,
    ...units.flatMap(({ wasm, guestCode, machineCode }) => [wasm, guestCode, machineCode ?? new Uint8Array()]),
    ...instructions.map(({ bytes }) => bytes),
  ];
}

export function decodeShelf(bytes: Uint8Array<ArrayBuffer>): ShelfContents {
  let at = CATALOGUE_AT + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const catalogue: Catalogue = JSON.parse(new TextDecoder().decode(bytes.subarray(CATALOGUE_AT, at)));
  if (hostSignatures(catalogue.hosts.length).join() !== catalogue.hosts.join()) return NOTHING;
  const { buffer, byteOffset } = bytes;
  const take = (length: number): Uint8Array<ArrayBuffer> => {
    at += length;
    return new Uint8Array(buffer, byteOffset + at - length, length);
  };
  return {
    units: catalogue.units.map((unit) => ({
      ...unit,
      wasm: take(unit.wasm),
      guestCode: take(unit.guestCode),
      machineCode: unit.machineCode ? take(unit.machineCode) : undefined,
    })),
    instructions: catalogue.instructions.map((listed) => ({ ...listed, bytes: take(listed.bytes) })),
  };
}

/** Ids follow the order in which the CPUs were loaded, which may have been another when the shelf was filled. */
function hostSignatures(count: number): number[] {
  return hostFunctions.slice(0, count).map(({ run }) => String(run).length);
}
