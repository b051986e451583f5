// Small made-up processes, for what real ones seldom show. The system tests hold the inspector to real ones.
import { ElfWriter, join } from "../../elf/build-elf.js";

const BASE = 0x10000;
export const DATA = 0x20000;
const THREADS = 0x30000;
export const BLOCK_SIZE = 64;

/**
 * A static glibc-like program and its core. `symbols` name the block, and each thread has a `tid` and a `block`.
 * A thread that has `exited` keeps its structure but is not in the notes; one that is `bare` has only notes.
 * The memory of one that is `blank` is zeros. A `decoy` puts `words(address)` at an `offset` from the thread's structure.
 */
export function madeUp(
  arch,
  { symbols = [{ name: "counter" }], threads, buildId = "01020304", data, notes = [] } = {},
) {
  const writer = new ElfWriter(arch);
  const segments = [
    { type: 4, base: BASE, bytes: writer.note("GNU", 3, Buffer.from(buildId, "hex")) },
    { type: 7, address: DATA, memorySize: BLOCK_SIZE, alignment: 16 },
    { type: 2, address: DATA, memorySize: 64 },
  ];
  const exe = writer.file({ entry: BASE, segments, sections: symbols.length ? writer.symbols(symbols) : [] });
  const laidOut = (threads ?? [100, 101].map((tid) => ({ tid, block: writer.u32(tid * 2) }))).map((thread, index) =>
    layOut(writer, thread, THREADS + 0x2000 * index),
  );
  const page = (bytes) => Buffer.concat([bytes], 4096);
  const auxiliaryVector = writer.words(3, BASE + 52, 5, segments.length, 9, BASE, 0, 0);
  const allNotes = [
    ...laidOut.filter(({ exited }) => !exited).flatMap((thread) => threadNotes(writer, thread)),
    writer.note("CORE", 6, auxiliaryVector),
    writer.note("CORE", 0x46494c45, join(writer.words(1, 4096, BASE, BASE + 4096, 0), "/opt/made-up\0")),
    ...notes,
  ];
  const core = writer.file({
    type: 4,
    segments: [
      { type: 4, bytes: join(allNotes) },
      { address: BASE, flags: 5, bytes: page(exe) },
      { address: DATA, bytes: page(data ?? join()) },
      ...laidOut.filter(({ bare }) => !bare).map(({ start, memory }) => ({ address: start, bytes: memory })),
    ],
  });
  return { exe, core, threads: laidOut, auxiliaryVector };
}

function layOut(writer, thread, start) {
  const memory = Buffer.alloc(4096);
  const put = (address, bytes) => bytes.copy(memory, address - start);
  const structure = start + 1024;
  const { arch, wordSize } = writer;
  const links = structure + (arch === "x86_64" ? 704 : 24 * wordSize);
  put(links, join(writer.words(links, links), writer.u32(thread.exited ? 0 : thread.tid)));
  const keyValues = links + 10 * wordSize;
  put(keyValues + 64 * wordSize, writer.words(keyValues));
  const above = !["i386", "x86_64"].includes(arch);
  const blockAddress = above ? structure + 1200 : structure - BLOCK_SIZE;
  const pointer = above ? blockAddress + ({ arm: -16, aarch64: -16, riscv64: 0 }[arch] ?? 0x7000) : structure;
  if (above) {
    put(Math.min(pointer, blockAddress - 2 * wordSize), writer.words(start + 2 * wordSize));
    put(start, writer.words(16, 0, 1, 0, blockAddress));
  } else put(structure, writer.words(structure, 0, structure));
  if (thread.decoy)
    put(structure + thread.decoy.offset, writer.words(...thread.decoy.words(structure + thread.decoy.offset)));
  put(blockAddress, thread.block ?? join());
  if (thread.blank) memory.fill(0);
  return { ...thread, start, memory, blockAddress, pointer };
}

function threadNotes(writer, { tid, pointer, start, slots }) {
  const [tidAt, registersAt] = writer.arch === "m68k" ? [22, 70] : writer.wordSize === 8 ? [32, 112] : [24, 72];
  const registers = {
    i386: { 10: 0x63, 15: start },
    x86_64: { 19: start, 21: pointer },
    m68k: { 15: start },
    riscv64: { 4: pointer },
  };
  const values = Object.assign(Array(45).fill(0), registers[writer.arch] ?? { 35: start });
  const status = join(Buffer.alloc(registersAt), writer.words(...values));
  writer.u16(10).copy(status, 12);
  writer.u32(tid).copy(status, tidAt);
  return [
    writer.note("CORE", 1, status),
    ...(slots ? [writer.note("LINUX", 0x200, writer.u32(...slots))] : []),
    ...(writer.arch === "aarch64" ? [writer.note("LINUX", 0x401, writer.words(pointer))] : []),
  ];
}

export const hex = (number) => `0x${number.toString(16)}`;
export const valuesOf = (report, name) => report.threads.map(({ variables }) => variables[name]?.value);
