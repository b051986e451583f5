/** The parts of /proc and /sys that are about the machine. They describe the guest's, never the host. */

import type { Caller } from "../base/caller.js";
import type { Inode } from "../tree/inode.js";
import type { Generator } from "./generated.js";
import type { MountList } from "./mount-tables.js";
import { ProcessDirectories } from "./proc-process.js";
import type { MachineView } from "./tasks-view.js";

export function createProc(machine: MachineView, make: Generator, mounts: MountList): Inode {
  const processes = new ProcessDirectories(machine, make, mounts);
  const line = (text: () => string | number): Inode => make.file(() => `${text()}\n`);
  return make.directory(
    {
      self: make.link((caller) => caller && `${caller.process.pid}`),
      "thread-self": make.link((caller) => caller && `${caller.process.pid}/task/${caller.tid}`),
      mounts: make.link(() => "self/mounts"),
      cpuinfo: make.file((caller) => cpuInfo(machine, caller)),
      meminfo: make.file(() => memoryInfo(machine)),
      stat: make.file(() => machineStat(machine)),
      filesystems: line(() => "nodev\tproc\nnodev\tsysfs\nnodev\ttmpfs\nnodev\tdevpts"),
      loadavg: line(() => `0.00 0.00 0.00 1/${machine.threads.size} ${Math.max(0, ...machine.processes.keys())}`),
      uptime: line(() => `${(machine.clock.monotonic() / 1000).toFixed(2)} 0.00`),
      version: line(() => `Linux version ${machine.release} (threadarea)`),
      sys: make.directory({
        kernel: make.directory({
          ostype: line(() => "Linux"),
          osrelease: line(() => machine.release),
          ngroups_max: line(() => 65536),
          pid_max: line(() => machine.idLimit),
        }),
        vm: make.directory({ overcommit_memory: line(() => 0) }),
      }),
    },
    { numbers: () => machine.processes.keys(), find: (pid) => processes.find(pid) },
  );
}

export function createSys(machine: MachineView, make: Generator): Inode {
  const range = make.file(() => (machine.cpuCount > 1 ? `0-${machine.cpuCount - 1}\n` : "0\n"));
  const cpu = make.directory({ online: range, possible: range, present: range });
  return make.directory({ devices: make.directory({ system: make.directory({ cpu }) }) });
}

function cpuInfo(machine: MachineView, caller: Caller | undefined): string {
  const describe = ({ abi }: Caller, cpu: number): string =>
    `processor\t: ${cpu}\nmodel name\t: threadarea ${abi.machine}\n\n`;
  return caller ? Array.from({ length: machine.cpuCount }, (_, cpu) => describe(caller, cpu)).join("") : "";
}

function memoryInfo({ limits }: MachineView): string {
  const total = Math.floor(limits.memory / 1024);
  const sizes = {
    MemTotal: total,
    MemFree: total,
    MemAvailable: total,
    Buffers: 0,
    Cached: 0,
    SwapTotal: 0,
    SwapFree: 0,
  };
  return Object.entries(sizes)
    .map(([name, size]) => `${`${name}:`.padEnd(16)}${String(size).padStart(8)} kB\n`)
    .join("");
}

function machineStat({ clock, cpuCount }: MachineView): string {
  const ticks = Math.floor(clock.monotonic() / 10);
  const cpu = (name: string, busy: number): string => `cpu${name} ${busy} 0 0 0 0 0 0 0 0 0\n`;
  const cpus = Array.from({ length: cpuCount }, (_, index) => cpu(String(index), index === 0 ? ticks : 0));
  return `${cpu(" ", ticks)}${cpus.join("")}btime ${Math.floor(clock.bootTime / 1000)}\n`;
}
