import {
  type AreaEvent,
  callNumbers,
  type Descriptor,
  decodeUserDesc,
  Errno,
  encodeUserDesc,
  flatMemory,
  Kernel,
  Register,
  type UserDesc,
} from "../area/index.js";
import { hex, hexDescriptor } from "./reading.js";

/** What a run of consecutive releases does with a value. Each verdict comes from trying it on the library. */
export interface Verdict extends Outcome {
  /** Such as "64-bit x86". */
  kernel: string;
  firstRelease: string;
  /** Null if it holds up to the newest release. */
  lastRelease: string | null;
}

interface Outcome {
  outcome: "stored" | "cleared" | "refused" | "loads" | "faults" | "executed" | "emulated" | "skipped";
  /** The error or signal, if there is one. */
  error?: string;
  text: string;
}

const I386 = callNumbers("i386");

const CLOSED_SERIES: readonly (readonly [prefix: string, first: number, last: number])[] = [
  ["2.5", 29, 75],
  ["2.6", 0, 39],
  ["3", 0, 19],
  ["4", 0, 20],
  ["5", 0, 19],
  ["6", 0, 19],
];

/** Every mainline release that the library models, in order. */
export function releases(): string[] {
  const [major, minor] = new Kernel({ arch: "x86" }).release.split(".");
  const series = (prefix: string, first: number, last: number): string[] =>
    Array.from({ length: last - first + 1 }, (_, i) => `${prefix}.${first + i}`);
  return [...CLOSED_SERIES.flatMap((closed) => series(...closed)), ...series(major, 0, Number(minor))];
}

/** Asks about each release, and joins neighbours that answer alike. No answer means the question does not arise. */
function overReleases(kernel: string, ask: (release: string) => Outcome | undefined): Verdict[] {
  const verdicts: Verdict[] = [];
  for (const release of releases()) {
    const outcome = ask(release);
    const last = verdicts.at(-1);
    if (!outcome) continue;
    if (last?.text === outcome.text) last.lastRelease = release;
    else verdicts.push({ kernel, firstRelease: release, lastRelease: release, ...outcome });
  }
  return verdicts.map((verdict, i) => (i === verdicts.length - 1 ? { ...verdict, lastRelease: null } : verdict));
}

/** Asks about each of the x86 kernels that have three slots and `struct user_desc`. */
function overX86(ask: (kernel: Kernel<"x86">) => Outcome): Verdict[] {
  return ([32, 64] as const).flatMap((bits) =>
    overReleases(`${bits}-bit x86`, (release) => {
      const kernel = new Kernel({ arch: "x86", release, bits });
      return kernel.behaviours.getThreadArea ? ask(kernel) : undefined;
    }),
  );
}

/** What set_thread_area, or that function of modify_ldt, does with `desc` in a thread that has no segments yet. */
export function userDescVerdicts(desc: UserDesc, ldtFunction?: number): Verdict[] {
  return overX86((kernel) => {
    const events: AreaEvent[] = [];
    kernel.observer = (event: AreaEvent): void => void events.push(event);
    const bytes = encodeUserDesc(desc);
    const thread = kernel.createThread(flatMemory(bytes));
    if (ldtFunction === undefined) thread.syscall("i386", I386.set_thread_area as number, 0);
    else thread.syscall("i386", I386.modify_ldt as number, ldtFunction, 0, bytes.length);

    const { errno, reason, slot, selector = 0, cleared } = events[0];
    if (errno) {
      const error = Object.entries(Errno).find(([, value]) => value === errno)?.[0];
      const outOfRange = ldtFunction === undefined && ![-1, ...kernel.slots].includes(desc.entryNumber);
      return {
        outcome: "refused",
        error,
        text: `${error}: ${reason}${outOfRange ? ` (the slots are ${kernel.slots.join(", ")})` : ""}`,
      };
    }
    const place = `${ldtFunction === undefined ? "slot" : "LDT entry"} ${slot}`;
    if (cleared) return { outcome: "cleared", text: `clears ${place}` };

    const stored = thread.descriptor(selector) as Descriptor;
    let text = `stored in ${place} (selector ${hex(selector)}) as ${hexDescriptor(stored)}`;
    if (ldtFunction === undefined) {
      thread.syscall("i386", I386.get_thread_area as number, 0);
      const { flags } = decodeUserDesc(bytes);
      if (flags !== (desc.flags & 0x7f)) text += `; flags read back as ${hex(flags)}`;
    }
    return { outcome: "stored", text };
  });
}

export function selectorVerdicts(selector: number): Verdict[] {
  return overX86((kernel) => {
    const loads = (text: string): Outcome => ({ outcome: "loads", text });
    if (selector <= 3) return loads("null: it loads into a data register, and 32-bit code faults on using it");
    if (selector & 4) return loads(`LDT entry ${selector >> 3}, once modify_ldt has filled it`);
    const position = kernel.slots.indexOf(selector >> 3);
    if (position >= 0)
      return loads(`the ${["first", "second", "third"][position]} TLS slot, once set_thread_area has filled it`);

    const thread = kernel.createThread(flatMemory(new Uint8Array()));
    const fault = thread.loadSegment(Register.ES, selector);
    if (fault) return { outcome: "faults", error: "SIGSEGV", text: `SIGSEGV on loading: ${fault.reason}` };
    const { code, long, writable } = thread.segments[Register.ES];
    if (code) return loads(`the ${long ? 64 : 32}-bit user code segment`);
    return loads(writable ? "the user data and stack segment" : "the segment whose limit is the CPU's number");
  });
}

export function rdhwrVerdicts(word: number, microMips: boolean, readsPointer: boolean): Verdict[] {
  const trapped = (kernel: Kernel<"mips">): Outcome => {
    const result = kernel.createThread(flatMemory(new Uint8Array())).emulateRdhwr(word, { microMips });
    if (!result) return { outcome: "faults", error: "SIGILL", text: "traps, and the program gets SIGILL" };
    if (result.destination === 0) return { outcome: "skipped", text: "traps, and is skipped: no register changes" };
    return { outcome: "emulated", text: "traps, and the kernel emulates it" };
  };
  const over = (name: string, hasUserLocal: boolean): Verdict[] =>
    overReleases(name, (release) => {
      const kernel = new Kernel({ arch: "mips", release });
      if (!hasUserLocal || !kernel.behaviours.userLocal) return trapped(kernel);
      return { outcome: "executed", text: "the CPU reads UserLocal, with no trap" };
    });
  if (!readsPointer) return over("MIPS CPU without that register", false);
  return [...over("MIPS with UserLocal", true), ...over("MIPS without UserLocal", false)];
}

/** Such as "3.19 to 4.14" or "from 4.15". */
export function releaseSpan({ firstRelease, lastRelease }: Verdict): string {
  if (lastRelease === null) return `from ${firstRelease}`;
  return lastRelease === firstRelease ? firstRelease : `${firstRelease} to ${lastRelease}`;
}
