// A Go program that uses no C has no TLS segment. Its one thread-local variable, the current goroutine, is the word
// below the thread pointer on x86 and a register elsewhere.
import { catchElfError, Fields, parseNotes, readSections, SegmentType, tlsSegment, wordBytes } from "../elf/index.js";
import type { Memory } from "../process/memory.js";
import type { Module } from "../process/modules/module.js";
import type { TargetThread } from "../process/target.js";
import { hex } from "../text/hex.js";
import type { VariableReport } from "./report/report.js";

export const GOROUTINE = "g";
const MAX_NOTE_BYTES = 512;
/** The word of a `runtime.g` that points to its `runtime.m`, whose first word is that thread's own goroutine. */
const M_WORD = 6;

export function isGoWithoutTls(memory: Memory, program: Module): boolean {
  const { segments = [], bias = 0, symbolFile } = program;
  if (tlsSegment(program)) return false;
  const hasNote = segments.some(({ type, address, fileSize }) => {
    const notes = type === SegmentType.note && memory.fields(bias + address, Math.min(fileSize, MAX_NOTE_BYTES));
    return notes && [...parseNotes(notes)].some(({ owner }) => owner === "Go");
  });
  const hasSection = (): boolean =>
    symbolFile !== undefined && readSections(symbolFile.elf).some(({ name }) => name === ".go.buildinfo");
  return hasNote || catchElfError(hasSection, () => false);
}

export function readGoroutine(
  memory: Memory,
  module: string,
  { goroutineRegister }: TargetThread,
  threadPointer: number | undefined,
): VariableReport {
  const { wordSize: size, blocksAbove } = memory.abi;
  const address = threadPointer && !blocksAbove ? threadPointer - size : undefined;
  const known = { module, size, address: address === undefined ? null : hex(address), type: "*runtime.g" };
  const value = address === undefined ? ifGoroutine(memory, goroutineRegister) : memory.word(address);
  if (value === undefined) {
    const unavailable = address === undefined ? "no register holds a goroutine" : "its memory is missing";
    return { ...known, bytes: null, value: null, unavailable, display: `(${unavailable})` };
  }
  return { ...known, bytes: new Fields(wordBytes(memory.abi, value), memory.abi).hex(), value, display: hex(value) };
}

/** Checks that `g` points to a goroutine, since other code, such as the vDSO's, may use the register. */
function ifGoroutine(memory: Memory, g: number | undefined): number | undefined {
  const m = g && memory.word(g, M_WORD);
  const threadsOwn = m && memory.word(m);
  return threadsOwn && memory.word(threadsOwn, M_WORD) === m ? g : undefined;
}
