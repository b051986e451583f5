import { openSync, readSync } from "node:fs";

const line = Buffer.alloc(64);
/** Kept open, because it is read every few milliseconds. Null where the host has no such file. */
let statistics: number | null | undefined;

function openStatistics(): number | null {
  try {
    return openSync("/proc/thread-self/schedstat", "r");
  } catch {
    return null;
  }
}

/** In milliseconds. Only Linux tells Node 20 of one thread; elsewhere the engine's background threads count too. */
export function processorTime(): number {
  if (statistics === undefined) statistics = openStatistics();
  if (statistics !== null) {
    const length = readSync(statistics, line, 0, line.length, 0);
    const nanoseconds = Number.parseInt(line.toString("latin1", 0, length), 10);
    if (nanoseconds > 0) return nanoseconds / 1e6;
  }
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
