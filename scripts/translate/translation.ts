// Puts one block through the real decoder and compiler, without running it.

import { joinAddress, pageOf } from "../../src/cpu/base/address.js";
import { ADDRESS_LIMIT, ADDRESS_LIMIT_64, HOT_THRESHOLD, PAGE_SIZE } from "../../src/cpu/base/layout.js";
import { BlockArena } from "../../src/cpu/blocks/arena.js";
import { CodePages } from "../../src/cpu/blocks/code-pages.js";
import { HOT_RUNS } from "../../src/cpu/blocks/format.js";
import type { CodeUnit } from "../../src/cpu/cache/code-unit.js";
import { ModuleLoader } from "../../src/cpu/cache/module-loader.js";
import { SERVICES, type Services } from "../../src/cpu/codegen/services.js";
import { Batch } from "../../src/cpu/compiler/batch.js";
import { emitRegion } from "../../src/cpu/compiler/emitter.js";
import { type InterpretedBlock, InterpretedBlocks } from "../../src/cpu/compiler/interpreted-blocks.js";
import { Profile } from "../../src/cpu/compiler/profile.js";
import { RegionBuilder } from "../../src/cpu/compiler/region-builder.js";
import { Decoder } from "../../src/cpu/ir/decoder.js";
import type { Block } from "../../src/cpu/ir/statements.js";
import { createMemory } from "../../src/cpu/memory/create.js";
import { EXECUTE, type GuestMemory, READ, WRITE } from "../../src/cpu/memory/guest-memory.js";
import { createRuntime } from "../../src/cpu/runtime/runtime.js";
import { SlowPath } from "../../src/cpu/slow-path/slow-path.js";
import { type GuestCode, InputError } from "./input.js";

export interface TranslatedInstruction {
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly hasTemplate: boolean;
  /** How many of the block's statements belong to it and to the instructions before it. */
  readonly statementsSoFar: number;
}

export interface Translation {
  readonly block: Block;
  readonly instructions: readonly TranslatedInstruction[];
  /** The module of a region that has only this block. */
  readonly unit: CodeUnit;
}

export function translate(code: GuestCode): Translation {
  const { cpu, bytes, origin, start } = code;
  const end = origin + bytes.length;
  const memory = load(code);
  const arena = new BlockArena(memory, cpu.frontEnd);
  const decoder = new Decoder(cpu.frontEnd, false, arena);
  const stops = new Set([start, end]);
  const decode = (limit?: number): Block => decoder.decode(decoder.fetcher(memory), start, stops, limit);

  const block = decodeWhole(decode, start, end);
  const { interpreted, slowAddresses } = createInterpreter(code, memory, arena, decoder);
  const instructions = block.addresses.map((address, index) => {
    interpreted.decodeIfRoom(address);
    return {
      address,
      bytes: bytes.subarray(address - origin, (block.addresses[index + 1] ?? block.end) - origin),
      hasTemplate: !slowAddresses.has(address),
      statementsSoFar: decode(index + 1).statements.length,
    };
  });

  const blocks = new Map([[start, interpreted.find(start) as InterpretedBlock]]);
  const builder = new RegionBuilder(new Profile(interpreted), decoder, decoder.fetcher(memory));
  const nodes = builder.build(start, { blocks, joins: stops, size: instructions.length, isComplete: true });
  const batch = new Batch(memory, decoder.addressing, !memory.needsGeneralTlb);
  batch.add(emitRegion(nodes, batch, false), [start], []);
  return { block, instructions, unit: batch.toUnit(decoder.compilerMode) };
}

/** A page of zeros follows the code, so that an instruction that is cut short can be decoded and reported. */
function load({ cpu: { frontEnd }, bytes, origin }: GuestCode): GuestMemory {
  const first = pageOf(origin) * PAGE_SIZE;
  const end = (pageOf(origin + bytes.length) + 2) * PAGE_SIZE;
  if (end > (frontEnd.is64Bit ? ADDRESS_LIMIT_64 : ADDRESS_LIMIT)) {
    throw new InputError(`the code at 0x${origin.toString(16)} lies beyond the addresses that a guest can map`);
  }
  const memory = createMemory(frontEnd);
  memory.protect(first, end - first, READ | WRITE | EXECUTE);
  memory.write(origin, bytes);
  return memory;
}

function decodeWhole(decode: () => Block, start: number, end: number): Block {
  const block = decode();
  if (block.end <= end) return block;
  const last = block.addresses.findLast((address) => address < end) ?? start;
  throw new InputError(`the code ends in the middle of the instruction at 0x${last.toString(16)}`);
}

/** The interpreter's decoder hands each instruction that has no template to the slow path, where it is noted. */
function createInterpreter(
  { cpu }: GuestCode,
  memory: GuestMemory,
  arena: BlockArena,
  decoder: Decoder,
): { interpreted: InterpretedBlocks; slowAddresses: ReadonlySet<number> } {
  const slowPath = new SlowPath(memory, decoder, arena, new CodePages(memory, arena), new ModuleLoader(undefined));
  const slowAddresses = new Set<number>();
  const services: Services = {
    ...(Object.fromEntries(SERVICES.map((name) => [name, refuseToRun])) as Record<keyof Services, () => never>),
    watchPage: (low, _b, _c, high) => arena.listOf(pageOf(joinAddress(low, high))),
    straddle: (low, block, _c, high) => Number(slowPath.watchNextPage(joinAddress(low, high), block)),
    resolveAccess: (low, size, right, high) => memory.locate(joinAddress(low, high), size, right),
    describe: (low, insn, block, high) => {
      slowAddresses.add(joinAddress(low, high));
      return slowPath.fillInstruction(joinAddress(low, high), insn, block);
    },
  };
  // As in a real run, code that has never run is cold, and so stays out of the region.
  arena.set(0, HOT_THRESHOLD, HOT_RUNS);
  const runtime = createRuntime(cpu.frontEnd, memory.wasm, undefined, services);
  return { interpreted: new InterpretedBlocks(memory, decoder, arena, runtime), slowAddresses };
}

function refuseToRun(): never {
  throw new Error("decoding asked for a service that only running code needs");
}
