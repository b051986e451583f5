import type { Entropy } from "../../base/random.js";
import { Device, FullDevice, NullDevice, RandomDevice, ZeroDevice } from "../open/devices.js";
import type { Jobs } from "../terminal/jobs.js";
import type { Terminals } from "../terminal/pseudo-terminal.js";
import type { Inode } from "../tree/inode.js";
import type { Generator } from "./generated.js";

const MEMORY_MAJOR = 1;
const TTY_MAJOR = 5;

export function createDev(jobs: Jobs, entropy: Entropy, make: Generator, terminals: Terminals): Inode {
  const { inodes } = make;
  const device = (minor: number, File: typeof NullDevice): Inode =>
    new Device(inodes, MEMORY_MAJOR, minor, (entry, flags) => new File(entry, flags));
  const random = (minor: number): Inode =>
    new Device(inodes, MEMORY_MAJOR, minor, (entry, flags) => new RandomDevice(entry, flags, entropy));
  return make.directory({
    null: device(3, NullDevice),
    zero: device(5, ZeroDevice),
    full: device(7, FullDevice),
    random: random(8),
    urandom: random(9),
    tty: new Device(inodes, TTY_MAJOR, 0, (entry, flags, caller) => terminals.openControlling(entry, flags, caller)),
    ptmx: new Device(inodes, TTY_MAJOR, 2, (entry, flags) => terminals.openMaster(jobs, inodes, entry, flags)),
    fd: make.link(() => "/proc/self/fd"),
    stdin: make.link(() => "/proc/self/fd/0"),
    stdout: make.link(() => "/proc/self/fd/1"),
    stderr: make.link(() => "/proc/self/fd/2"),
  });
}

export function createDevPts(make: Generator, terminals: Terminals): Inode {
  return make.directory({}, { numbers: () => terminals.keys(), find: (number) => terminals.get(number) });
}
