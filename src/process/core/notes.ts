import type { Abi, Fields, Note } from "../../elf/index.js";
import { InspectError } from "../../files/error.js";
import { NT_ARM_TLS, parseArmTls, parseRegisters } from "../registers.js";
import { type FileMapping, parseAuxiliaryVector, type TargetThread } from "../target.js";

const NoteType = { status: 1, process: 3, auxiliaryVector: 6, files: 0x46494c45, x86Slots: 0x200 } as const;

const SIGNAL_OFFSET = 12;
/** From pr_pid to pr_fname, and its size. */
const [NAME_OFFSET, NAME_SIZE] = [16, 16];
const SLOTS_SIZE = 48;
/** Enough for any core that the runner writes. */
const MAX_THREADS = 2 ** 17;

export interface CoreNotes {
  pid?: number;
  signal?: number;
  threads: TargetThread[];
  auxiliaryVector: Map<number, number>;
  mappings: FileMapping[];
}

export function interpretNotes(abi: Abi, notes: Iterable<Note>): CoreNotes {
  const layout = abi.notes;
  const threads: TargetThread[] = [];
  const found: CoreNotes = { threads, auxiliaryVector: new Map(), mappings: [] };
  // A thread's other notes follow its status.
  const addToThread = (more: Partial<TargetThread>): unknown => Object.assign(threads.at(-1) ?? {}, more);
  let name: string | undefined;
  for (const { owner, type, contents } of notes) {
    if (owner !== "CORE" && owner !== "LINUX") continue;
    if (type === NoteType.status) {
      if (threads.length === MAX_THREADS) throw new InspectError(`the core has more than ${MAX_THREADS} threads`);
      found.signal ??= contents.u16(SIGNAL_OFFSET);
      threads.push({
        tid: contents.u32(layout.tid),
        ...parseRegisters(abi, contents.slice(layout.registers)),
      });
    } else if (type === NoteType.x86Slots && abi.architecture === "i386") {
      addToThread({ slots: contents.slice(0, SLOTS_SIZE).bytes });
    } else if (type === NT_ARM_TLS) addToThread(parseArmTls(contents));
    else if (type === NoteType.process) {
      found.pid = contents.u32(layout.pid);
      // gcore writes this note first, and names the program's file in it.
      if (threads.length > 0) name = contents.string(layout.pid + NAME_OFFSET, NAME_SIZE);
    } else if (type === NoteType.auxiliaryVector) found.auxiliaryVector = parseAuxiliaryVector(contents);
    else if (type === NoteType.files) found.mappings = parseMappings(contents);
  }
  // Linux records the name of the first thread alone. qemu-user, which lists no files, names the program instead.
  const first = found.mappings.length > 0 ? threads.find(({ tid }) => tid === found.pid) : undefined;
  if (first && name) Object.assign(first, { name });
  return found;
}

/** The size of the first thread's `struct elf_prstatus`. */
export function statusSize(notes: Iterable<Note>): number | undefined {
  for (const { owner, type, contents } of notes) {
    if (owner === "CORE" && type === NoteType.status) return contents.bytes.length;
  }
  return undefined;
}

/** NT_FILE: a count, a page size, three words for each mapping, then the paths. */
function parseMappings(note: Fields): FileMapping[] {
  const [count, pageSize] = [note.wordAt(0), note.wordAt(1)];
  let pathAt = (2 + 3 * count) * note.encoding.wordSize;
  if (pathAt + count > note.bytes.length) {
    throw new InspectError(`corrupt core: it claims ${count} mapped files in a note of ${note.bytes.length} bytes`);
  }
  const mappings = Array.from({ length: count }, (_, index) => {
    const [start, end, page] = [2, 3, 4].map((field) => note.wordAt(3 * index + field));
    const path = note.string(pathAt);
    pathAt = note.bytes.indexOf(0, pathAt) + 1;
    if (pathAt === 0) throw new InspectError("corrupt core: its list of mapped files does not end");
    return { start, end, offset: page * pageSize, path };
  });
  return mappings.sort((a, b) => a.start - b.start);
}
