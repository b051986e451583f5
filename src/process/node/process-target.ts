import { readFileSync } from "node:fs";
import { ABIS, type Abi, Fields } from "../../elf/index.js";
import { InspectError } from "../../files/error.js";
import { errorCode, type OpenFiles, readAt } from "../../files/node/open-files.js";
import { Memory } from "../memory.js";
import { NT_ARM_TLS, parseArmTls, parseRegisters } from "../registers.js";
import { parseAuxiliaryVector, type Target, type TargetThread } from "../target.js";
import type { Stop } from "./attachment.js";
import { readMappings, readProc } from "./procfs.js";
import { bytesOf, ptrace } from "./ptrace.js";
import type { Tracer } from "./tracer.js";

/** The size of its general registers tells what kind of program a thread runs. */
const ABIS_BY_REGISTER_BYTES: Readonly<Record<number, Abi>> = {
  68: ABIS.i386,
  216: ABIS.x86_64,
  72: ABIS.arm,
  272: ABIS.aarch64,
};
/** Of a 64-bit kernel and of a 32-bit one. */
const FIRST_SLOTS = [12, 6];
const SLOT_COUNT = 3;

/** Describes a process that has been stopped. It can be read until the tracer ends. */
export function processTarget(tracer: Tracer, { registers, warnings }: Stop, files: OpenFiles): Target {
  const { pid } = tracer;
  if (registers.size === 0) throw new InspectError(`no thread of process ${pid} can be read: ${warnings[0]}`);

  // The first thread may have exited, and its entries in /proc are then empty.
  const [[reader, { length }]] = registers;
  const abi = ABIS_BY_REGISTER_BYTES[length];
  try {
    const memory = files.descriptor(`/proc/${reader}/mem`, "r");
    return {
      abi,
      pid,
      threads: readThreads(tracer, abi, registers),
      auxiliaryVector: parseAuxiliaryVector(new Fields(readFileSync(`/proc/${reader}/auxv`), abi)),
      mappings: readMappings(reader),
      memory: new Memory(abi, (address, length) => readMemory(memory, address, length)),
      areaSource: "PTRACE_GET_THREAD_AREA",
      warnings: [...warnings],
    };
  } catch (error) {
    if (!errorCode(error)) throw error;
    throw new InspectError(`cannot read process ${pid}: ${(error as Error).message}`);
  }
}

function readThreads(tracer: Tracer, abi: Abi, registers: Stop["registers"]): TargetThread[] {
  const tids = [...registers.keys()];
  const isX86 = abi.registers.selectors !== undefined;
  const slots = isX86 ? readSlots(tracer, tids) : [];
  const armTls = isX86 ? [] : tracer.run(tids.map((tid) => ptrace.registers(tid, NT_ARM_TLS))).map(bytesOf);
  return Array.from(registers, ([tid, general], index) => ({
    tid,
    name: readProc(`${tid}/comm`)?.slice(0, -1),
    ...(isX86 && { slots: slots[index] }),
    ...(armTls[index] && parseArmTls(new Fields(armTls[index], abi))),
    ...(ABIS_BY_REGISTER_BYTES[general.length] === abi && parseRegisters(abi, new Fields(general, abi))),
  }));
}

/** Each thread's slots. A 64-bit kernel without 32-bit support has none. */
function readSlots(tracer: Tracer, tids: readonly number[]): Uint8Array[] {
  const first = FIRST_SLOTS.find((slot) => bytesOf(tracer.run([ptrace.threadArea(tids[0], slot)])[0]));
  if (first === undefined) return [];
  const bySlot = Array.from({ length: SLOT_COUNT }, (_, index) =>
    tracer.run(tids.map((tid) => ptrace.threadArea(tid, first + index))),
  );
  return tids.map((_, index) => Uint8Array.from(bySlot.flatMap((all) => [...(bytesOf(all[index]) ?? [])])));
}

function readMemory(descriptor: number, address: number, length: number): Uint8Array | undefined {
  try {
    const bytes = readAt(descriptor, address, length);
    return bytes.length === length ? bytes : undefined;
  } catch {
    return undefined;
  }
}
