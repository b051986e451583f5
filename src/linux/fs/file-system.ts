import { ENFILE, fail } from "../abi/errno.js";
import { DEVPTS_MAGIC, PROC_MAGIC, SYSFS_MAGIC, TMPFS_MAGIC } from "../abi/files/constants.js";
import type { Entropy } from "../base/random.js";
import type { Stall } from "../base/stall.js";
import { supplyAccounts } from "./accounts.js";
import { Denials } from "./base/denials.js";
import { createInodeSource, frozenInTime } from "./base/inode-source.js";
import { Store } from "./base/store.js";
import { Descriptors } from "./descriptors.js";
import { Files } from "./files.js";
import { Locks } from "./locks.js";
import { MemoryDirectory } from "./memory/directory.js";
import { MemoryFile } from "./memory/file.js";
import { Mounts } from "./mounts.js";
import { BusyFiles } from "./open/busy-files.js";
import type { FileHost, FileOptions, Setting } from "./options.js";
import { SocketDomain } from "./sockets/domain.js";
import { createDev, createDevPts } from "./special/dev.js";
import { Generator } from "./special/generated.js";
import { createProc, createSys } from "./special/proc.js";
import type { MachineView } from "./special/tasks-view.js";
import { StandardStreams } from "./standard-streams.js";
import type { Jobs } from "./terminal/jobs.js";
import { Terminals } from "./terminal/pseudo-terminal.js";
import type { Entry } from "./tree/entry.js";
import type { OpenFile } from "./tree/open-file.js";

/** For all the guest's processes together. */
const MAX_OPEN_FILES = 16384;
const MAX_SNAPSHOT_BYTES = 256 << 20;

/** What the file system needs of the rest of a run. */
export type Machine = Jobs &
  MachineView & {
    /** In milliseconds since 1970. */
    readonly clock: { realtime(): number };
    readonly random: Entropy;
    readonly stall: Stall;
  };

/** Everything that the processes of one run can see and open. */
export class FileSystem {
  readonly store: Store;
  /** Apart from `store`, so that a full /tmp can still be listed. */
  readonly snapshots: Store;
  readonly locks: Locks = new Locks();
  readonly busyFiles: BusyFiles = new BusyFiles();
  readonly denials: Denials = new Denials();
  readonly terminals: Terminals = new Terminals();
  readonly sockets: SocketDomain;
  private readonly mounts: Mounts;
  private readonly streams: StandardStreams;
  private readonly cwd: Entry;
  private readonly openFiles = new Set<OpenFile>();

  constructor(
    private readonly machine: Machine,
    options: FileOptions,
    private readonly host?: FileHost,
  ) {
    const inodes = createInodeSource(() => machine.clock.realtime());
    this.store = new Store(Number.POSITIVE_INFINITY, inodes);
    this.snapshots = new Store(MAX_SNAPSHOT_BYTES, inodes);
    host?.useInodes(inodes);
    this.sockets = new SocketDomain(this.store);
    this.mounts = new Mounts(this.store, this.denials);
    this.mountAll();
    const cwd = options.cwd ?? host?.cwd ?? "/tmp";
    this.cwd = this.mounts.directory(cwd, options.cwd !== undefined);
    for (const [path, file] of Object.entries(options.files ?? {})) {
      this.mounts.supply(path.startsWith("/") ? path : `${cwd}/${path}`, file);
    }
    this.store.limit = this.store.used + (options.maxFileBytes ?? machine.limits.memory);
    this.streams = new StandardStreams(machine, frozenInTime(inodes), options, host);
    if (this.streams.console) this.terminals.set(0, this.streams.console);
  }

  get root(): Entry {
    return this.mounts.root;
  }

  initialFiles(): Files {
    const descriptors = new Descriptors(this.locks);
    const standard = this.streams.open(this.mounts.find(this.root, "/dev/pts/0"));
    for (const [fd, file] of standard.entries()) descriptors.set(fd, file, false);
    this.host?.start((signal) => this.signalFromHost(signal), this.streams.console);
    return new Files(this, descriptors, { cwd: this.cwd, umask: this.host?.umask ?? 0o022 });
  }

  /** The first program has been loaded. */
  start(): void {
    this.streams.console?.start();
  }

  /** Counts a file that is about to get a descriptor. */
  admit(file: OpenFile): void {
    const { openFiles } = this;
    if (openFiles.has(file)) return;
    if (openFiles.size >= MAX_OPEN_FILES) fail(ENFILE);
    openFiles.add(file);
    file.onClose(() => openFiles.delete(file));
  }

  isNamedProgram(entry: Entry): boolean {
    return entry.path === this.host?.programPath;
  }

  /** A copy of a file that is in memory, such as one that the guest wrote to /tmp. */
  readFile(path: string): Uint8Array | undefined {
    const inode = this.mounts.find(this.cwd, path)?.inode;
    if (!(inode instanceof MemoryFile)) return undefined;
    const bytes = new Uint8Array(inode.stat().size);
    inode.read(0, bytes);
    return bytes;
  }

  /** If the guest seems to have failed for want of a path or a variable that the host has, a sentence on how to give it. */
  hint(args: readonly string[], setting?: Setting): string | undefined {
    return this.host?.hint(this.denials.describe(args), setting);
  }

  async close(): Promise<void> {
    await this.streams.close();
    this.host?.close(this.streams.inputPosition);
  }

  private signalFromHost(signal: number): void {
    const { machine } = this;
    machine.stall.yieldToSignal();
    machine.signalGroup(machine.foregroundGroup, signal);
  }

  private mountAll(): void {
    const { machine, mounts, store, terminals } = this;
    const make = new Generator(frozenInTime(store.inodes), this.snapshots);
    const hostMounts = this.host?.mounts ?? [];
    const roots = hostMounts.filter(({ path }) => path === "/");
    for (const { inode, readOnly, granted } of roots) mounts.mount("/", inode, { readOnly, granted });
    mounts.mount("/dev", createDev(machine, machine.random, make, terminals), { readOnly: false, magic: TMPFS_MAGIC });
    mounts.mount("/dev/pts", createDevPts(make, terminals), { readOnly: false, magic: DEVPTS_MAGIC });
    mounts.mount("/proc", createProc(machine, make, mounts), { readOnly: false, magic: PROC_MAGIC });
    mounts.mount("/sys", createSys(machine, make), { readOnly: false, magic: SYSFS_MAGIC });
    for (const path of ["/tmp", "/dev/shm"])
      mounts.mount(path, new MemoryDirectory(store, 0o1777), { readOnly: false });
    for (const { path, inode, readOnly, granted } of hostMounts) {
      if (path !== "/") mounts.mount(path, inode, { readOnly, granted });
    }
    if (this.host) supplyAccounts(mounts, make);
  }
}
