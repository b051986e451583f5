// A shelf as bytes, sealed: the length of a JSON catalogue, that catalogue, and each unit's three blobs.

import { hostFunctions } from "../front-end.js";
import { seal, unseal } from "./seal.js";
import type { Unit } from "./unit.js";

const CATALOGUE_AT = 4;
const NONE = new Uint8Array();

type Blob = "wasm" | "guestCode" | "machineCode";

interface Catalogue {
  readonly key: string;
  readonly hosts: readonly number[];
  readonly units: readonly (Omit<Unit, Blob | "module"> & Record<Blob, number>)[];
}

export function encodeUnits(key: string, units: readonly Unit[]): Uint8Array {
  const catalogue: Catalogue = {
    key,
    hosts: hostSignatures(units.reduce((most, { hosts }) => Math.max(most, ...hosts), -1) + 1),
    units: units.map(({ module: _, ...unit }) => ({
      ...unit,
      wasm: unit.wasm.length,
      guestCode: unit.guestCode.length,
      machineCode: unit.machineCode?.length ?? 0,
    })),
  };
  const text = new TextEncoder().encode(JSON.stringify(catalogue));
  const length = new Uint8Array(CATALOGUE_AT);
  new DataView(length.buffer).setUint32(0, text.length, true);
  return seal([
    length,
    text,
    ...units.flatMap(({ wasm, guestCode, machineCode }) => [wasm, guestCode, machineCode ?? NONE]),
  ]);
}

/** Gives no units unless the bytes are whole, and were written for this key. */
export function decodeUnits(key: string, sealed: Uint8Array<ArrayBuffer>): Unit[] {
  const bytes = unseal(sealed);
  if (!bytes || bytes.length < CATALOGUE_AT) return [];
  let at = CATALOGUE_AT + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const catalogue: Catalogue = JSON.parse(new TextDecoder().decode(bytes.subarray(CATALOGUE_AT, at)));
  if (catalogue.key !== key || hostSignatures(catalogue.hosts.length).join() !== catalogue.hosts.join()) return [];
  const take = (length: number): Uint8Array<ArrayBuffer> => {
    at += length;
    return new Uint8Array(bytes.buffer, bytes.byteOffset + at - length, length);
  };
  return catalogue.units.map((unit) => ({
    ...unit,
    wasm: take(unit.wasm),
    guestCode: take(unit.guestCode),
    machineCode: unit.machineCode ? take(unit.machineCode) : undefined,
  }));
}

/** Ids follow the order in which the CPUs were loaded, which may have been another when the units were made. */
function hostSignatures(count: number): number[] {
  return hostFunctions.slice(0, count).map(({ run }) => String(run).length);
}
