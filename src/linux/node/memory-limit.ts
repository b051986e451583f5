import { HostPaths } from "./host-paths.js";

const MAX_SIZE = 1 << 16;

/** Each with its row in /proc/self/limits. The engine sets aside guard regions too, which count only as addresses. */
const LIMITS = [
  { row: "Max address space", flag: "-v", need: "about 10 GiB of address space" },
  { row: "Max data size", flag: "-d", need: "4 GiB of data space" },
];

/** Names the host's limit that is likely to have denied a guest process its memory, and how to lift it. */
export function describeMemoryLimit(): string | undefined {
  const read = (path: string): string => new HostPaths().readFile(path, MAX_SIZE)?.toString("latin1") ?? "";
  const table = read("/proc/self/limits");
  const causes = LIMITS.flatMap(({ row, flag, need }) => {
    const bytes = new RegExp(`^${row} +(\\d+)`, "m").exec(table)?.[1];
    return bytes ? [`each process reserves ${need}, and ulimit ${flag} is ${Number(bytes) / 1024}; raise it`] : [];
  });
  if (read("/proc/sys/vm/overcommit_memory").startsWith("2"))
    causes.push("each process reserves 4 GiB, all of which counts while vm.overcommit_memory is 2");
  return causes.length > 0 ? causes.join("; also, ") : undefined;
}
