import { errnoNames } from "../../text/errno-names.js";
import { type Conventions, Renumbering } from "./conventions.js";
import { RLIMIT_AS, RLIMIT_MEMLOCK, RLIMIT_NOFILE, RLIMIT_NPROC, RLIMIT_RSS } from "./limits.js";
import { SI_TIMER } from "./signal-info.js";
import { signalNumber } from "./signals.js";
import { Struct } from "./struct.js";

/** Number 7 is SIGEMT, which x86 lacks. It stands in for SIGSTKFLT, which MIPS lacks. */
// biome-ignore format: a table
const SIGNALS = {
  SIGSTKFLT: 7, SIGBUS: 10, SIGSYS: 12, SIGUSR1: 16, SIGUSR2: 17, SIGCHLD: 18, SIGPWR: 19, SIGWINCH: 20, SIGURG: 21,
  SIGIO: 22, SIGSTOP: 23, SIGTSTP: 24, SIGCONT: 25, SIGTTIN: 26, SIGTTOU: 27, SIGVTALRM: 28, SIGPROF: 29, SIGXCPU: 30,
  SIGXFSZ: 31,
};

const SI_MESGQ = -3;
const SI_ASYNCIO = -4;

const errnoByName = new Map([...errnoNames("mips")].map(([number, name]) => [name, number]));

export const MIPS_ERRNOS: Renumbering = new Renumbering(
  [...errnoNames("i386")].map(([number, name]) => [number, errnoByName.get(name) ?? number]),
);

// biome-ignore format: a table
export const MIPS_CONVENTIONS: Conventions = {
  errnos: MIPS_ERRNOS,
  signals: new Renumbering(Object.entries(SIGNALS).map(([name, number]) => [signalNumber(name), number])),
  signalCount: 128,
  signalCodes: new Renumbering([[SI_ASYNCIO, -2], [SI_TIMER, -3], [SI_MESGQ, -4]]),
  infoHeader: new Struct({ signal: "i32", code: "i32", errno: "i32" }),
  firstMaskOperation: 1,
  actionFlags: { siginfo: 8, noZombies: 0x10000, others: 0xd8000801 },
  action: new Struct({ flags: "u32", handler: "ptr" }),
  stack: new Struct({ base: "ptr", size: "ulong", flags: "i32" }),
  mapFlags: { anonymous: 0x800, growsDown: 0x1000, locked: 0x8000, noReserve: 0x400, traditional: 0x7c0ffc13 },
  atomicProtection: 0x10,
  resources: new Renumbering([[RLIMIT_NOFILE, 5], [RLIMIT_AS, 6], [RLIMIT_RSS, 7], [RLIMIT_NPROC, 8], [RLIMIT_MEMLOCK, 9]]),
  unlimited: 0x7fffffff,
  oldIdSize: 4,
};
