// Turns the script's arguments into guest code.

import { readFileSync, statSync } from "node:fs";
import {
  ElfFile,
  machineName,
  readSymbols,
  runnableArchitectureOf,
  SegmentFlag,
  SymbolType,
} from "../../src/elf/index.js";
import { CPUS, type CpuDescription } from "./cpus.js";

/** Where bytes from the command line are placed. */
const ORIGIN = 0x10000;

const USAGE = `give some machine code, or a place in a program:
  npm run translate -- ARCH HEX...        bytes in memory order, placed at 0x${ORIGIN.toString(16)}
  npm run translate -- PROGRAM ADDRESS    a hexadecimal address in an ELF file, or the name of a function
ARCH is one of ${Object.keys(CPUS).join(", ")}.`;

export class InputError extends Error {}

export interface GuestCode {
  readonly cpu: CpuDescription;
  readonly bytes: Uint8Array;
  /** The address of the first byte. */
  readonly origin: number;
  /** The address of the block to translate. */
  readonly start: number;
}

export function readInput([first, ...rest]: readonly string[]): GuestCode {
  if (rest.length === 0) throw new InputError(USAGE);
  if (Object.hasOwn(CPUS, first)) {
    return { cpu: CPUS[first as keyof typeof CPUS], bytes: parseBytes(rest), origin: ORIGIN, start: ORIGIN };
  }
  if (!statSync(first, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError(`${first} is neither a file nor one of ${Object.keys(CPUS).join(", ")}`);
  }
  if (rest.length > 1) throw new InputError(USAGE);
  return readProgram(first, rest[0]);
}

function parseBytes(args: readonly string[]): Uint8Array {
  const words = args.join(" ").trim().split(/\s+/);
  const bad = words.find((word) => !/^([0-9a-f]{2})+$/i.test(word));
  if (bad !== undefined) throw new InputError(`"${bad}" is not bytes in hexadecimal, with two digits for each`);
  return Buffer.from(words.join(""), "hex");
}

function readProgram(path: string, place: string): GuestCode {
  const file = new ElfFile(readFileSync(path));
  const architecture = runnableArchitectureOf(file.header);
  if (!architecture) throw new InputError(`${path} is for ${machineName(file.header)}, which has no front end`);
  const start = addressOf(file, place);
  const segment = file
    .loadableSegments()
    .find(
      ({ flags, address, fileSize }) => flags & SegmentFlag.execute && address <= start && start < address + fileSize,
    );
  if (!segment) throw new InputError(`${path} has no code at 0x${start.toString(16)}`);
  const { bytes } = file.read(segment.offset, segment.fileSize, "the code");
  return { cpu: CPUS[architecture], bytes, origin: segment.address, start };
}

/** Names come first, because one such as `add` is also a number. */
function addressOf(file: ElfFile, place: string): number {
  for (const { name, value } of readSymbols(file, SymbolType.function)) if (name === place) return value;
  if (/^(0x)?[0-9a-f]+$/i.test(place)) return Number.parseInt(place, 16);
  throw new InputError(`"${place}" is neither a hexadecimal address nor a function of the program`);
}
