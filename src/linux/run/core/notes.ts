/** The notes of a core file, as Linux writes them and in its order. */

import { PAGE_SIZE } from "../../../cpu/index.js";
import { GID, UID } from "../../abi/identity.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import { infoToWords, setToWords } from "../../abi/signal-structures.js";
import { encodeText, joinStrings } from "../../abi/user-memory.js";
import { type Abi, NT_PRFPREG } from "../../tasks/abi.js";
import type { Process } from "../../tasks/process.js";
import type { Thread } from "../../tasks/thread.js";
import { Packer } from "./packer.js";

const NT_PRPSINFO = 3;
const NT_AUXV = 6;
const NT_SIGINFO = 0x53494749;
const NT_FILE = 0x46494c45;
const NAME_SIZE = 16;
const ARGUMENTS_SIZE = 80;

/** The thread that took the signal comes first, with the notes about the whole process after its registers. */
export function coreNotes(crashed: Thread, info: SignalInfo): Uint8Array {
  const { process, abi } = crashed;
  const notes = new Packer(abi.littleEndian);
  const add = (type: number, contents: Uint8Array, owner: string = "CORE"): void => {
    const name = joinStrings([encodeText(owner)]);
    notes.words(name.length, contents.length, type).bytes(name).align(4).bytes(contents).align(4);
  };
  for (const thread of new Set([crashed, ...process.threads])) {
    const [general, ...others] = thread.arch.registerSets();
    add(general.type, threadStatus(thread, info.signal, general.read()));
    if (thread === crashed) {
      add(NT_PRPSINFO, processInfo(process, abi));
      add(NT_SIGINFO, new Packer(abi.littleEndian).words(...infoToWords(abi.conventions, info)).finish());
      add(NT_AUXV, process.auxv);
      add(NT_FILE, mappedFiles(process));
    }
    for (const set of others) {
      const contents = set.coreNote ? set.coreNote() : set.read();
      if (contents) add(set.type, contents, set.type === NT_PRFPREG ? "CORE" : "LINUX");
    }
  }
  return notes.finish();
}

/** struct elf_prstatus */
function threadStatus(thread: Thread, signal: number, registers: Uint8Array): Uint8Array {
  const { process, signals } = thread;
  const { conventions, littleEndian } = thread.abi;
  const guestSignal = conventions.signals.toGuest(signal);
  const timeval = (milliseconds: number): number[] => [milliseconds / 1000, (milliseconds % 1000) * 1000];
  const cpuTime = (thread.tid === process.pid ? process : thread).cpuClock.now();
  return new Packer(littleEndian)
    .words(guestSignal, 0, 0)
    .halves(guestSignal)
    .align(Math.min(4, thread.abi.maxAlignment))
    .words(setToWords(conventions, signals.pending.set)[0], setToWords(conventions, signals.mask)[0])
    .words(thread.tid, process.parentPid, process.group, process.session)
    .words(...[cpuTime, 0, process.childrenCpuTime, 0].flatMap(timeval))
    .bytes(registers)
    .words(1)
    .finish();
}

/** struct elf_prpsinfo */
function processInfo(process: Process, { conventions, littleEndian }: Abi): Uint8Array {
  const [first] = process.threads;
  const spaced = process.commandLine.subarray(0, ARGUMENTS_SIZE - 1).map((byte) => byte || 0x20);
  const info = new Packer(littleEndian).bytes(Uint8Array.of(0, "R".charCodeAt(0), 0, first.niceness)).words(0);
  return (conventions.oldIdSize === 2 ? info.halves(UID, GID) : info.words(UID, GID))
    .words(process.pid, process.parentPid, process.group, process.session)
    .field(encodeText(first.name), NAME_SIZE)
    .field(spaced, ARGUMENTS_SIZE)
    .finish();
}

function mappedFiles({ space, abi }: Process): Uint8Array {
  const mappings = space.mappings().filter(({ file }) => file);
  const note = new Packer(abi.littleEndian).words(mappings.length, PAGE_SIZE);
  for (const { start, end, offset } of mappings) note.words(start, end, offset / PAGE_SIZE);
  return note.bytes(joinStrings(mappings.map(({ name }) => encodeText(name)))).finish();
}
