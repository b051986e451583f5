// A shelf as bytes: a checksum of the rest, the length of a JSON catalogue, that catalogue, and each unit's two blobs.

import { hostFunctions } from "../front-end.js";
import { checksum } from "./checksum.js";
import { sizeOfUnit, type Unit } from "./unit.js";

const CHECKSUM_LENGTH = 16;
const CATALOGUE_AT = CHECKSUM_LENGTH + 4;

interface Catalogue {
  readonly key: string;
  readonly hosts: readonly number[];
  readonly units: readonly (Omit<Unit, "wasm" | "guestCode" | "module"> & { wasm: number; guestCode: number })[];
}

export function encodeUnits(key: string, units: readonly Unit[]): Uint8Array {
  const catalogue: Catalogue = {
    key,
    hosts: hostSignatures(units.reduce((most, { hosts }) => Math.max(most, ...hosts), -1) + 1),
    units: units.map(({ module: _, ...unit }) => ({
      ...unit,
      wasm: unit.wasm.length,
      guestCode: unit.guestCode.length,
    })),
  };
  const text = new TextEncoder().encode(JSON.stringify(catalogue));
  const bytes = new Uint8Array(units.reduce((sum, unit) => sum + sizeOfUnit(unit), CATALOGUE_AT + text.length));
  new DataView(bytes.buffer).setUint32(CHECKSUM_LENGTH, text.length, true);
  let at = CATALOGUE_AT;
  for (const part of [text, ...units.flatMap(({ wasm, guestCode }) => [wasm, guestCode])]) {
    bytes.set(part, at);
    at += part.length;
  }
  bytes.set(new TextEncoder().encode(checksum(bytes.subarray(CHECKSUM_LENGTH))));
  return bytes;
}

/** Gives no units unless the bytes are whole, and were written for this key. */
export function decodeUnits(key: string, bytes: Uint8Array<ArrayBuffer>): Unit[] {
  const textOf = (start: number, end: number): string => new TextDecoder().decode(bytes.subarray(start, end));
  if (bytes.length < CATALOGUE_AT || textOf(0, CHECKSUM_LENGTH) !== checksum(bytes.subarray(CHECKSUM_LENGTH)))
    return [];
  let at = CATALOGUE_AT + new DataView(bytes.buffer, bytes.byteOffset).getUint32(CHECKSUM_LENGTH, true);
  const catalogue: Catalogue = JSON.parse(textOf(CATALOGUE_AT, at));
  if (catalogue.key !== key || hostSignatures(catalogue.hosts.length).join() !== catalogue.hosts.join()) return [];
  const take = (length: number): Uint8Array<ArrayBuffer> => {
    at += length;
    return new Uint8Array(bytes.buffer, bytes.byteOffset + at - length, length);
  };
  return catalogue.units.map((unit) => ({ ...unit, wasm: take(unit.wasm), guestCode: take(unit.guestCode) }));
}

/** Ids follow the order in which the CPUs were loaded, which may have been another when the units were made. */
function hostSignatures(count: number): number[] {
  return hostFunctions.slice(0, count).map(({ run }) => String(run).length);
}
