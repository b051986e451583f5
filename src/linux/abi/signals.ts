/** Signal numbers as x86 and m68k have them. The MIPS ABI renumbers them on their way in and out. */

export const SIGHUP = 1;
export const SIGINT = 2;
export const SIGQUIT = 3;
export const SIGILL = 4;
export const SIGTRAP = 5;
export const SIGABRT = 6;
export const SIGBUS = 7;
export const SIGFPE = 8;
export const SIGKILL = 9;
export const SIGSEGV = 11;
export const SIGPIPE = 13;
export const SIGALRM = 14;
export const SIGTERM = 15;
export const SIGCHLD = 17;
export const SIGCONT = 18;
export const SIGSTOP = 19;
export const SIGTSTP = 20;
export const SIGTTIN = 21;
export const SIGTTOU = 22;
export const SIGURG = 23;
export const SIGXCPU = 24;
export const SIGXFSZ = 25;
export const SIGVTALRM = 26;
export const SIGPROF = 27;
export const SIGWINCH = 28;
export const SIGSYS = 31;
export const SIGRTMIN = 32;

// biome-ignore format: a table
const NAMES = [
  "SIGHUP", "SIGINT", "SIGQUIT", "SIGILL", "SIGTRAP", "SIGABRT", "SIGBUS", "SIGFPE", "SIGKILL", "SIGUSR1", "SIGSEGV",
  "SIGUSR2", "SIGPIPE", "SIGALRM", "SIGTERM", "SIGSTKFLT", "SIGCHLD", "SIGCONT", "SIGSTOP", "SIGTSTP", "SIGTTIN",
  "SIGTTOU", "SIGURG", "SIGXCPU", "SIGXFSZ", "SIGVTALRM", "SIGPROF", "SIGWINCH", "SIGIO", "SIGPWR", "SIGSYS",
];

export function signalName(signal: number): string {
  return NAMES[signal - 1] ?? `SIG${signal}`;
}

/** Zero if no signal has that name. */
export function signalNumber(name: string): number {
  return NAMES.indexOf(name) + 1;
}

/** Signal N is bit N - 1. MIPS has 128 of them. */
export type SignalSet = bigint;

export function setOf(...signals: number[]): SignalSet {
  return signals.reduce((set, signal) => set | (1n << BigInt(signal - 1)), 0n);
}

export function has(set: SignalSet, signal: number): boolean {
  return ((set >> BigInt(signal - 1)) & 1n) !== 0n;
}

export const UNBLOCKABLE: SignalSet = setOf(SIGKILL, SIGSTOP);
/** Those that an instruction can raise. They are delivered before any other. */
export const SYNCHRONOUS: SignalSet = setOf(SIGILL, SIGTRAP, SIGBUS, SIGFPE, SIGSEGV, SIGSYS);

// What a signal does by default. Those in none of these sets end the process without a core.
export const STOPPING: SignalSet = setOf(SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU);
export const HARMLESS: SignalSet = setOf(SIGCHLD, SIGCONT, SIGURG, SIGWINCH);
export const CORE_DUMPING: SignalSet = SYNCHRONOUS | setOf(SIGQUIT, SIGABRT, SIGXCPU, SIGXFSZ);
