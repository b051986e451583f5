import { PAGE_SIZE } from "../../../cpu/index.js";
import { GID, UID } from "../../abi/identity.js";
import type { Inode } from "../tree/inode.js";
import type { Generator } from "./generated.js";
import { describeMappings, describeUsage } from "./mapping-tables.js";
import { describeMountInfo, describeMounts, type MountList } from "./mount-tables.js";
import { ProcessMemoryFile } from "./process-memory.js";
import type { MachineView, ProcessView, ThreadView } from "./tasks-view.js";

const STATES = { runnable: "R (running)", blocked: "S (sleeping)", stopped: "T (stopped)", dead: "Z (zombie)" };
const STAT_FIELDS = 52;

/** /proc/PID and /proc/PID/task/TID. */
export class ProcessDirectories {
  private readonly made = new WeakMap<ProcessView | ThreadView, Inode>();

  constructor(
    private readonly machine: MachineView,
    private readonly make: Generator,
    private readonly mounts: MountList,
  ) {}

  find(pid: number): Inode | undefined {
    const process = this.machine.processes.get(pid);
    // Other threads are there too, although they are not listed.
    const thread = this.machine.threads.get(pid);
    return process ? this.directory(process, undefined) : thread && this.directory(thread.process, thread);
  }

  private directory(process: ProcessView, task: ThreadView | undefined): Inode {
    const directory = this.made.get(task ?? process) ?? this.create(process, task);
    this.made.set(task ?? process, directory);
    return directory;
  }

  private create(process: ProcessView, task: ThreadView | undefined): Inode {
    const { make, machine } = this;
    const thread = (): ThreadView | undefined => task ?? process.threads.values().next().value;
    const descriptors = {
      numbers: () => thread()?.files.descriptors.numbers() ?? [],
      find: (fd: number) => {
        const entry = thread()?.files.descriptors.find(fd)?.file.entry;
        return entry && make.link(() => entry);
      },
    };
    const tasks = {
      numbers: () => Array.from(process.threads, ({ tid }) => tid),
      find: (tid: number) => {
        const found = machine.threads.get(tid);
        return found?.process === process ? this.directory(process, found) : undefined;
      },
    };
    return make.directory({
      auxv: make.seekableFile(() => process.auxv),
      cmdline: make.seekableFile(() => process.commandLine),
      comm: make.file(
        () => `${thread()?.name ?? ""}\n`,
        (name) => thread()?.rename(name),
      ),
      cwd: make.link(() => thread()?.files.directories.cwd),
      environ: make.seekableFile(() => process.environment),
      exe: make.link(() => process.executablePath),
      fd: make.directory({}, descriptors),
      maps: make.file(() => describeMappings(process)),
      mountinfo: make.file(() => describeMountInfo(this.mounts.list())),
      mem: new ProcessMemoryFile(make.inodes, process),
      mounts: make.file(() => describeMounts(this.mounts.list())),
      root: make.link(() => "/"),
      smaps: make.file(() => describeUsage(process)),
      stat: make.file(() => stat(process, thread(), task?.tid ?? process.pid)),
      statm: make.file(() => `${process.space.size / PAGE_SIZE} `.repeat(2).concat("0 0 0 0 0\n")),
      status: make.file(() => status(process, thread(), task?.tid ?? process.pid)),
      ...(task ? {} : { task: make.directory({}, tasks) }),
    });
  }
}

function stat(process: ProcessView, thread: ThreadView | undefined, id: number): string {
  const fields: (number | string)[] = new Array(STAT_FIELDS).fill(0);
  const { parentPid, group, session, threads, space } = process;
  fields.splice(0, 8, id, `(${thread?.name ?? ""})`, stateOf(thread)[0], parentPid, group, session, 0, -1);
  fields.splice(17, 7, 20, 0, threads.size, 0, 0, space.size, space.size / PAGE_SIZE);
  return `${fields.join(" ")}\n`;
}

function status(process: ProcessView, thread: ThreadView | undefined, id: number): string {
  const size = `${String(process.space.size / 1024).padStart(8)} kB`;
  const fields = {
    Name: thread?.name ?? "",
    Umask: (thread?.files.directories.umask ?? 0).toString(8).padStart(4, "0"),
    State: stateOf(thread),
    Tgid: process.pid,
    Pid: id,
    PPid: process.parentPid,
    TracerPid: thread?.tracing?.tracer.pid ?? 0,
    Uid: new Array(4).fill(UID).join("\t"),
    Gid: new Array(4).fill(GID).join("\t"),
    VmSize: size,
    VmRSS: size,
    Threads: process.threads.size,
  };
  return Object.entries(fields)
    .map(([name, value]) => `${name}:\t${value}\n`)
    .join("");
}

function stateOf(thread: ThreadView | undefined): string {
  return thread?.tracing?.isStopped ? "t (tracing stop)" : STATES[thread?.state ?? "dead"];
}
