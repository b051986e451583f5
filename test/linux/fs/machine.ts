import { Stall } from "../../../src/linux/base/stall.js";

/** All that the file system needs of a run: a clock, and one process that records the signals it is sent. */
export function bareMachine() {
  const signals = [];
  const limits = new Map();
  const process = {
    pid: 100,
    parentPid: 1,
    group: 100,
    session: 1,
    limits: { soft: (resource) => limits.get(resource) ?? Number.POSITIVE_INFINITY },
    threads: new Set(),
    executablePath: "/bin/example",
    commandLine: Buffer.from("example\0-v\0"),
    space: { size: 0, mappings: () => [] },
  };
  const caller = {
    tid: 100,
    name: "example",
    state: "runnable",
    process,
    abi: { littleEndian: true, machine: "i686" },
    kernel: { sharedPages: { flush() {}, changed() {}, evictFrom() {} } },
    raise: (signal) => signals.push(signal),
    ignoresOrBlocks: () => false,
  };
  process.threads.add(caller);
  const machine = {
    release: "6.1.0",
    cpuCount: 1,
    limits: { memory: 1 << 26 },
    clock: { bootTime: 0, monotonic: () => 0, realtime: () => 1e12 },
    stall: new Stall(false),
    random: { fill: (bytes) => bytes.fill(4) },
    processes: new Map([[process.pid, process]]),
    threads: new Map([[caller.tid, caller]]),
    foregroundGroup: process.group,
    signalGroup: (_group, signal) => signals.push(signal),
  };
  return { machine, caller, signals, limits };
}
