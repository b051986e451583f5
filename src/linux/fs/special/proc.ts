/** The parts of /proc and /sys that are about the machine. They describe the guest's, never the host. */

import type { Inode } from "../tree/inode.js";
import type { Generator } from "./generated.js";
import { describeSizes } from "./mapping-tables.js";
import type { MountList } from "./mount-tables.js";
import { ProcessDirectories } from "./proc-process.js";
import type { MachineView } from "./tasks-view.js";

export function createProc(machine: MachineView, make: Generator, mounts: MountList): Inode {
  const processes = new ProcessDirectories(machine, make, mounts);
  const line = (text: () => string | number): Inode => make.file(() => `${text()}\n`);
  const setting = (text: () => string | number): Inode => make.seekableFile(() => `${text()}\n`);
  return make.directory(
    {
      self: make.link((caller) => caller && `${caller.process.pid}`),
      "thread-self": make.link((caller) => caller && `${caller.process.pid}/task/${caller.tid}`),
      mounts: make.link(() => "self/mounts"),
      cpuinfo: make.file((caller) => caller?.process.abi.describeProcessors(machine.cpuCount) ?? ""),
      meminfo: make.file(() => memoryInfo(machine)),
      stat: make.file(() => machineStat(machine)),
      filesystems: line(() => "nodev\tproc\nnodev\tsysfs\nnodev\ttmpfs\nnodev\tdevpts"),
      loadavg: line(() => `0.00 0.00 0.00 1/${machine.threads.size} ${Math.max(0, ...machine.processes.keys())}`),
      uptime: line(() => `${(machine.clock.monotonic() / 1000).toFixed(2)} 0.00`),
      version: line(() => `Linux version ${machine.release} (threadarea)`),
      sys: make.directory({
        kernel: make.directory({
          ostype: setting(() => "Linux"),
          osrelease: setting(() => machine.release),
          ngroups_max: setting(() => 65536),
          pid_max: setting(() => machine.idLimit),
        }),
        vm: make.directory({ overcommit_memory: setting(() => 0) }),
      }),
    },
    { numbers: () => machine.processes.keys(), find: (pid) => processes.find(pid) },
  );
}

export function createSys(machine: MachineView, make: Generator): Inode {
  const { cpuCount } = machine;
  const line = (text: string | number): Inode => make.seekableFile(() => `${text}\n`);
  const range = line(cpuCount > 1 ? `0-${cpuCount - 1}` : 0);
  // One package, with one thread to a core, as /proc/cpuinfo has it.
  const processor = (index: number): [string, Inode] => {
    const topology = make.directory({
      core_id: line(index),
      core_siblings: line((2 ** cpuCount - 1).toString(16)),
      core_siblings_list: range,
      physical_package_id: line(0),
      thread_siblings: line((2 ** index).toString(16)),
      thread_siblings_list: line(index),
    });
    return [`cpu${index}`, make.directory({ topology })];
  };
  const processors = Object.fromEntries(Array.from({ length: cpuCount }, (_, index) => processor(index)));
  const cpu = make.directory({ ...processors, online: range, possible: range, present: range });
  return make.directory({ devices: make.directory({ system: make.directory({ cpu }) }) });
}

function memoryInfo({ limits }: MachineView): string {
  const total = limits.memory;
  const sizes = {
    MemTotal: total,
    MemFree: total,
    MemAvailable: total,
    Buffers: 0,
    Cached: 0,
    SwapTotal: 0,
    SwapFree: 0,
  };
  return describeSizes(sizes);
}

function machineStat({ clock, cpuCount }: MachineView): string {
  const ticks = Math.floor(clock.monotonic() / 10);
  const cpu = (name: string, busy: number): string => `cpu${name} ${busy} 0 0 0 0 0 0 0 0 0\n`;
  const cpus = Array.from({ length: cpuCount }, (_, index) => cpu(String(index), index === 0 ? ticks : 0));
  return `${cpu(" ", ticks)}${cpus.join("")}btime ${Math.floor(clock.bootTime / 1000)}\n`;
}
