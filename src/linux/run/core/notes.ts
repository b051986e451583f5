/** The notes of a core file, as Linux writes them and in its order. */

import { PAGE_SIZE } from "../../../cpu/index.js";
import { GID, UID } from "../../abi/identity.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import { packInfo, setToWords } from "../../abi/signal-structures.js";
import type { SignalSet } from "../../abi/signals.js";
import { TIMEVAL } from "../../abi/time.js";
import { concatenate, encodeText, joinStrings, packLongs } from "../../abi/user-memory.js";
import type { Process } from "../../tasks/process.js";
import { NT_PRFPREG } from "../../tasks/register-set.js";
import { NAME_SIZE, type Thread } from "../../tasks/thread.js";
import { NOTE_HEADER, processInfoStruct, threadStatusStruct } from "./structures.js";

const NT_PRPSINFO = 3;
const NT_AUXV = 6;
const NT_SIGINFO = 0x53494749;
const NT_FILE = 0x46494c45;
const ARGUMENTS_SIZE = 80;

/** Each thread's notes. The one that took the signal comes first, with those about the whole process after its registers. */
export function coreNotes(crashed: Thread, info: SignalInfo): Uint8Array[] {
  const { process } = crashed;
  const { abi } = process;
  const threads: Uint8Array[] = [];
  const parts: Uint8Array[] = [];
  const add = (type: number, contents: Uint8Array, owner: string = "CORE"): void => {
    const name = joinStrings([encodeText(owner)]);
    parts.push(
      NOTE_HEADER.pack(abi, { nameSize: name.length, size: contents.length, type }),
      padded(name),
      padded(contents),
    );
  };
  for (const thread of new Set([crashed, ...process.threads])) {
    const [general, ...others] = thread.arch.registerSets("core");
    add(general.type, threadStatus(thread, info.signal, general.read()));
    if (thread === crashed) {
      add(NT_PRPSINFO, processInfo(process));
      add(NT_SIGINFO, packInfo(abi, info));
      add(NT_AUXV, process.auxv);
      add(NT_FILE, mappedFiles(process));
    }
    for (const set of others) {
      const contents = set.coreNote ? set.coreNote() : set.read();
      if (contents) add(set.type, contents, set.type === NT_PRFPREG ? "CORE" : "LINUX");
    }
    threads.push(concatenate(parts.splice(0)));
  }
  return threads;
}

function padded(bytes: Uint8Array): Uint8Array {
  return bytes.length % 4 ? concatenate([bytes], -bytes.length & 3) : bytes;
}

function idsOf({ pid, parentPid, group, session }: Process): Record<"pid" | "parent" | "group" | "session", number> {
  return { pid, parent: parentPid, group, session };
}

function threadStatus(thread: Thread, signal: number, registers: Uint8Array): Uint8Array {
  const { process, signals } = thread;
  const { abi } = process;
  const guestSignal = abi.conventions.signals.toGuest(signal);
  const firstLong = (set: SignalSet): bigint => {
    const [low, high] = setToWords(abi.conventions, set).map(BigInt);
    return (high << 32n) | low;
  };
  return threadStatusStruct(registers.length).pack(abi, {
    signal: guestSignal,
    currentSignal: guestSignal,
    pending: firstLong(signals.pending.set),
    blocked: firstLong(signals.mask),
    ...idsOf(process),
    pid: thread.tid,
    userTime: TIMEVAL.split((thread.tid === process.pid ? process : thread).cpuClock.now()),
    childrenUserTime: TIMEVAL.split(process.childrenCpuTime),
    registers,
    hasFloat: 1,
  });
}

function processInfo(process: Process): Uint8Array {
  const { abi, commandLine } = process;
  const [first] = process.threads;
  return processInfoStruct(abi.conventions.oldIdSize).pack(abi, {
    stateLetter: "R".charCodeAt(0),
    niceness: first.niceness,
    uid: UID,
    gid: GID,
    ...idsOf(process),
    name: encodeText(first.name).subarray(0, NAME_SIZE - 1),
    commandLine: commandLine.subarray(0, ARGUMENTS_SIZE - 1).map((byte) => byte || 0x20),
  });
}

function mappedFiles({ space, abi }: Process): Uint8Array {
  const mappings = space.mappings().filter(({ file }) => file);
  const ranges = mappings.flatMap(({ start, end, offset }) => [start, end, offset / PAGE_SIZE]);
  const names = joinStrings(mappings.map(({ name }) => encodeText(name)));
  return concatenate([packLongs(abi, [mappings.length, PAGE_SIZE, ...ranges]), names]);
}
