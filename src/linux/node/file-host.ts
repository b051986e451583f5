import fs from "node:fs";
import { join, resolve } from "node:path";
import type { Failure } from "../fs/base/denials.js";
import { createInodeSource, type InodeSource } from "../fs/base/inode-source.js";
import { Store } from "../fs/base/store.js";
import { Mounts } from "../fs/mounts.js";
import type { FileHost, HostMount, HostStream, Setting } from "../fs/options.js";
import type { Console } from "../fs/terminal/console.js";
import type { NodeRunOptions } from "../types.js";
import { asGuestPath, type ResolvedGrant, realFolder, resolveGrants, throughGrants } from "./grants.js";
import { environmentHint, grantHint, sysrootHint } from "./hints.js";
import { HostConsole, isTerminal } from "./host-console.js";
import { HostDisk } from "./host-disk.js";
import { attempt } from "./host-errors.js";
import { HostInode } from "./host-inode.js";
import { HostInputFile } from "./host-input-file.js";
import { HostPaths } from "./host-paths.js";
import { defaultSystem, realProgram } from "./host-program.js";
import { forwardSignals } from "./host-signals.js";
import { HostSink, HostSource } from "./host-streams.js";
import { findOnSystem, isSystemPath, SEARCH_PATH, systemPaths } from "./host-system.js";
import { SocketNames } from "./socket-names.js";

export type { Grant } from "../types.js";
export { parseGrant } from "./grants.js";
export { HostSetupError } from "./host-errors.js";

type NodeFileOptions = Pick<NodeRunOptions, "sysroot" | "directories" | "inheritStreams">;

export function writesToHost({ directories }: NodeFileOptions): boolean {
  return Array.isArray(directories) && directories.some((grant) => !grant?.readOnly);
}

/** What a sysroot keeps when a grant takes its place as the root. */
const SYSTEM_FOLDERS = ["bin", "etc", "lib", "sbin", "usr"];

/** Gives a guest what it was granted of the machine that Node runs on. */
export class NodeFileHost implements FileHost {
  readonly mounts: HostMount[] = [];
  readonly cwd: string;
  readonly umask: number = process.umask();
  readonly programPath: string | undefined;
  readonly streams: HostStream[] | undefined;
  readonly console: HostConsole | undefined;
  readonly paths: HostPaths;
  private readonly disk: HostDisk;
  private readonly grants: ResolvedGrant[];
  private readonly sysroot: string | undefined;
  private readonly hasHostSystem: boolean;
  private readonly hostProgram: string | undefined;
  private inputFile: HostInputFile | undefined;
  private stopForwarding: (() => void) | undefined;

  /** `program` is as the user named it, or undefined if it is not a file of the host's. For `ownFolder`, see `resolveGrants`. */
  constructor(program: string | undefined, options: NodeFileOptions & { readonly seed?: number }, ownFolder?: string) {
    this.disk = new HostDisk({ isSeeded: options.seed !== undefined, isWritable: writesToHost(options) });
    const hostCwd = attempt(() => process.cwd()) ?? "/";
    const grants = resolveGrants(options.directories ?? [], asGuestPath(hostCwd), ownFolder);
    // No flag makes the runner's own folder writable, so hints do not know of it.
    this.grants = grants.filter(({ host }) => host !== ownFolder);
    this.paths = new HostPaths(grants);
    const named = options.sysroot === undefined ? undefined : realFolder(options.sysroot, "-L");
    const grantedRoot = grants.findLast(({ guest }) => guest === "/");
    this.cwd = throughGrants(grants, hostCwd) ?? (grantedRoot ? "/" : asGuestPath(hostCwd));

    const inSysroot = program === undefined || named === undefined ? undefined : this.findInSysroot(named, program);
    const typed = program !== undefined && named === undefined ? (findOnSystem(program) ?? program) : program;
    const real = typed === undefined || inSysroot ? undefined : realProgram(typed);
    const system = named === undefined && real !== undefined ? defaultSystem(real) : { sysroot: named };
    const sysroot = system === "host" ? undefined : system.sysroot;
    this.hasHostSystem = system === "host";
    this.sysroot = sysroot;
    this.hostProgram = real;
    if (sysroot && !grantedRoot) this.mount("/", sysroot);
    if (sysroot && grantedRoot) this.mountFolders(sysroot, named ? SYSTEM_FOLDERS : ["lib"]);
    for (const path of this.hasHostSystem ? systemPaths() : []) {
      if (!grantedRoot || !attempt(() => fs.lstatSync(join(grantedRoot.host, path)))) this.mount(path, path);
    }
    // Paths into the sysroot as the host spells them, argv[0] among them, work as they do under qemu-user.
    if (sysroot && !throughGrants(grants, sysroot)) this.mount(asGuestPath(sysroot), sysroot);
    for (const { guest, host, readOnly } of grants) {
      this.mount(guest, host, readOnly, true);
      if (guest === "/") this.mountFolders(host, ["tmp"], readOnly, true);
    }
    this.programPath = inSysroot ?? (typed && real && this.showProgram(typed, real));

    if (options.inheritStreams) {
      const terminals = [0, 1, 2].filter(isTerminal);
      this.console = terminals.length > 0 ? new HostConsole(terminals) : undefined;
      this.streams = [0, 1, 2].map((fd) => (terminals.includes(fd) ? "console" : this.stream(fd)));
    }
  }

  useInodes(inodes: InodeSource): void {
    this.disk.socketNames = new SocketNames(inodes);
  }

  start(signalForeground: (signal: number) => void, console: Console | undefined): void {
    if (this.streams) this.stopForwarding = forwardSignals(signalForeground, this.console, console);
  }

  hint(failure: Failure, setting?: Setting): string | undefined {
    // A guest that would write to its sysroot, as Python does its caches, gets by without.
    const outside = failure.denials.filter(
      ({ path }) => !this.showsAsSystem(path) && !(this.sysroot && path.startsWith(`${asGuestPath(this.sysroot)}/`)),
    );
    return (
      (this.hostProgram && sysrootHint(outside, this.hostProgram, this.paths)) ??
      grantHint({ ...failure, denials: outside }, this.grants, this.cwd, this.paths) ??
      (setting && environmentHint(failure, setting, this.hostProgram, this.paths))
    );
  }

  close(inputPosition: number | undefined): void {
    this.stopForwarding?.();
    this.console?.close();
    for (const stream of this.streams ?? []) if (typeof stream === "object" && "close" in stream) stream.close();
    if (inputPosition !== undefined) this.inputFile?.advanceTo(inputPosition);
    this.disk.close();
  }

  private showsAsSystem(path: string): boolean {
    return this.hasHostSystem && isSystemPath(path);
  }

  private mount(path: string, hostPath: string, readOnly: boolean = true, granted: boolean = false): void {
    this.mounts.push({ path, inode: HostInode.at(this.disk, hostPath, !granted), readOnly, granted });
  }

  private mountFolders(root: string, names: string[], readOnly?: boolean, granted?: boolean): void {
    for (const name of names) {
      if (fs.lstatSync(join(root, name), { throwIfNoEntry: false }))
        this.mount(`/${name}`, join(root, name), readOnly, granted);
    }
  }

  /** A guest path, a host path into the sysroot, or a bare name that the host's working directory does not have. */
  private findInSysroot(sysroot: string, program: string): string | undefined {
    const tree = new Mounts(new Store(0, createInodeSource(Date.now)));
    tree.mount("/", HostInode.at(this.disk, sysroot), { readOnly: true });
    const paths = [throughGrants([{ host: sysroot, guest: "/", readOnly: true }], resolve(program))];
    if (program.startsWith("/")) paths.push(program);
    if (!program.includes("/") && !fs.existsSync(program)) paths.push(...SEARCH_PATH.map((bin) => `${bin}/${program}`));
    // The sysroot's own /tmp is covered by the private one.
    const visible = paths.filter((path): path is string => path !== undefined && !path.startsWith("/tmp/"));
    return visible.find((path) => tree.find(tree.root, path)?.inode.isDirectory === false);
  }

  /** Makes the program, and nothing beside it, visible where the host has it, unless a grant already does. */
  private showProgram(program: string, real: string): string {
    const granted = throughGrants(this.grants, real);
    const path = granted ?? asGuestPath(real);
    if (granted === undefined) this.mount(path, real);
    const typed = resolve(program);
    if (typed !== real && !throughGrants(this.grants, typed) && !this.showsAsSystem(typed))
      this.mount(asGuestPath(typed), real);
    return path;
  }

  private stream(fd: number): HostStream {
    if (fd > 0) return new HostSink(fd);
    this.inputFile = HostInputFile.find(this.disk);
    return this.inputFile ? { file: this.inputFile, position: this.inputFile.position } : new HostSource(fd);
  }
}
