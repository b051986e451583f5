import { readFileSync } from "node:fs";
import { Fields } from "../../elf/index.js";
import { ABIS, type Abi } from "../abi.js";
import { InspectError } from "../error.js";
import { Memory } from "../memory.js";
import { NT_ARM_TLS, parseArmTls, parseRegisters } from "../registers.js";
import { parseAuxiliaryVector, type Target, type TargetThread } from "../target.js";
import type { Attachment } from "./attachment.js";
import { errorCode, type OpenFiles, readAt } from "./open-files.js";
import { readMappings, readProc } from "./procfs.js";
import type { Ptrace } from "./ptrace.js";

/** The size of its general registers tells what kind of program a thread runs. */
const ABIS_BY_REGISTER_BYTES: Readonly<Record<number, Abi>> = {
  68: ABIS.i386,
  216: ABIS.x86_64,
  72: ABIS.arm,
  272: ABIS.aarch64,
};
/** Of a 64-bit kernel and of a 32-bit one. */
const FIRST_SLOTS = [12, 6];

/** Stops the process and describes it. It can be read until the attachment is released. */
export function processTarget(attachment: Attachment, files: OpenFiles): Target {
  const { ptrace, pid } = attachment;
  const { stopped, stuck } = attachment.stop();
  const warnings = stuck.map((tid) => `thread ${tid} is left out: it is in an uninterruptible sleep, and did not stop`);
  const registers = stopped.length > 0 ? ptrace.registers(stopped[0]) : undefined;
  if (!registers) throw new InspectError(warnings[0] ?? `process ${pid} has exited`);

  const abi = ABIS_BY_REGISTER_BYTES[registers.length];
  // The first thread may have exited, and its entries in /proc are then empty.
  const [reader] = stopped;
  try {
    const memory = files.descriptor(`/proc/${reader}/mem`, "r");
    return {
      abi,
      pid,
      threads: stopped.map((tid) => readThread(ptrace, abi, tid)),
      auxiliaryVector: parseAuxiliaryVector(new Fields(readFileSync(`/proc/${reader}/auxv`), abi)),
      mappings: readMappings(reader),
      memory: new Memory(abi, (address, length) => readMemory(memory, address, length)),
      areaSource: "PTRACE_GET_THREAD_AREA",
      warnings,
    };
  } catch (error) {
    if (!errorCode(error)) throw error;
    throw new InspectError(`cannot read process ${pid}: ${(error as Error).message}`);
  }
}

function readThread(ptrace: Ptrace, abi: Abi, tid: number): TargetThread {
  const registers = ptrace.registers(tid);
  const hasOwnWidth = registers && ABIS_BY_REGISTER_BYTES[registers.length] === abi;
  const isX86 = abi.registers.selectors !== undefined;
  const armTls = isX86 ? undefined : ptrace.registers(tid, NT_ARM_TLS);
  return {
    tid,
    name: readProc(`${tid}/comm`)?.slice(0, -1),
    ...(isX86 && { slots: readSlots(ptrace, tid) }),
    ...(armTls && parseArmTls(new Fields(armTls, abi))),
    ...(hasOwnWidth && parseRegisters(abi, new Fields(registers, abi))),
  };
}

/** A 64-bit kernel without 32-bit support has none. */
function readSlots(ptrace: Ptrace, tid: number): Uint8Array | undefined {
  const first = FIRST_SLOTS.find((slot) => ptrace.threadArea(tid, slot));
  if (first === undefined) return undefined;
  return Uint8Array.from([0, 1, 2].flatMap((index) => [...(ptrace.threadArea(tid, first + index) ?? [])]));
}

function readMemory(descriptor: number, address: number, length: number): Uint8Array | undefined {
  try {
    const bytes = readAt(descriptor, address, length);
    return bytes.length === length ? bytes : undefined;
  } catch {
    return undefined;
  }
}
