const COMMON = { 3: "SIGQUIT", 4: "SIGILL", 5: "SIGTRAP", 6: "SIGABRT", 8: "SIGFPE", 11: "SIGSEGV" };
const GENERIC = { ...COMMON, 7: "SIGBUS", 19: "SIGSTOP", 24: "SIGXCPU", 25: "SIGXFSZ", 31: "SIGSYS" };
const MIPS = { ...COMMON, 7: "SIGEMT", 10: "SIGBUS", 12: "SIGSYS", 23: "SIGSTOP", 30: "SIGXCPU", 31: "SIGXFSZ" };

/** Names the signals that dump core, and the one that gcore records. */
export function signalName(architecture: string, signal: number): string {
  const names: Record<number, string> = architecture.startsWith("mips") ? MIPS : GENERIC;
  return names[signal] ?? `signal ${signal}`;
}
