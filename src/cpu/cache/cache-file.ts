// The file format of one program's cached code: the length of a JSON catalogue, the catalogue, and then the binary
// parts of each unit and each instruction.

import { type HostFunction, hostFunctionNamed } from "../ir/host-function.js";
import type { CodeUnit } from "./code-unit.js";
import type { CachedInstruction } from "./instruction.js";
import { type CacheContents, NOTHING } from "./program-cache.js";

const CATALOGUE_AT = 4;

/** With lengths in place of the blobs, and names in place of the host functions. */
type Listed<Item, Blob extends keyof Item> = Omit<Item, Blob | "module" | "hosts"> &
  Record<Blob, number> & { readonly hosts: readonly string[] };

interface Catalogue {
  readonly units: readonly Listed<CodeUnit, "wasm" | "guestCode" | "machineCode">[];
  readonly instructions: readonly Listed<CachedInstruction, "bytes">[];
}

export function encodeCacheFile({ units, instructions }: CacheContents): Uint8Array[] {
  const catalogue: Catalogue = {
    units: units.map(({ module: _, ...unit }) => ({
      ...unit,
      hosts: namesOf(unit.hosts),
      wasm: unit.wasm.length,
      guestCode: unit.guestCode.length,
      machineCode: unit.machineCode?.length ?? 0,
    })),
    instructions: instructions.map((instruction) => ({
      ...instruction,
      hosts: namesOf(instruction.hosts),
      bytes: instruction.bytes.length,
    })),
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

export function decodeCacheFile(bytes: Uint8Array<ArrayBuffer>): CacheContents {
  let at = CATALOGUE_AT + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const catalogue: Catalogue = JSON.parse(new TextDecoder().decode(bytes.subarray(CATALOGUE_AT, at)));
  if (![...catalogue.units, ...catalogue.instructions].every(({ hosts }) => hosts.every(hostFunctionNamed)))
    return NOTHING;
  const { buffer, byteOffset } = bytes;
  const take = (length: number): Uint8Array<ArrayBuffer> => {
    at += length;
    return new Uint8Array(buffer, byteOffset + at - length, length);
  };
  return {
    units: catalogue.units.map((unit) => ({
      ...unit,
      hosts: resolve(unit.hosts),
      wasm: take(unit.wasm),
      guestCode: take(unit.guestCode),
      machineCode: unit.machineCode ? take(unit.machineCode) : undefined,
    })),
    instructions: catalogue.instructions.map((listed) => ({
      ...listed,
      hosts: resolve(listed.hosts),
      bytes: take(listed.bytes),
    })),
  };
}

function namesOf(hosts: readonly HostFunction[]): string[] {
  return hosts.map(({ name }) => name);
}

function resolve(names: readonly string[]): HostFunction[] {
  return names.map(hostFunctionNamed) as HostFunction[];
}
