import type { Kernel } from "../../tasks/kernel.js";
import type { Terminals } from "../terminal/pseudo-terminal.js";
import type { Inode } from "../tree/inode.js";
import { Device, FullDevice, NullDevice, RandomDevice, ZeroDevice } from "./devices.js";
import type { Generator } from "./generated.js";

const MEMORY_MAJOR = 1;
const TTY_MAJOR = 5;

export function createDev(kernel: Kernel, make: Generator, terminals: Terminals): Inode {
  const { time } = make;
  const device = (minor: number, File: typeof NullDevice): Inode =>
    new Device(time, MEMORY_MAJOR, minor, (entry, flags) => new File(entry, flags));
  return make.directory({
    null: device(3, NullDevice),
    zero: device(5, ZeroDevice),
    full: device(7, FullDevice),
    random: device(8, RandomDevice),
    urandom: device(9, RandomDevice),
    tty: new Device(time, TTY_MAJOR, 0, (entry, flags, caller) => terminals.openControlling(entry, flags, caller)),
    ptmx: new Device(time, TTY_MAJOR, 2, (entry, flags) => terminals.openMaster(kernel, time, entry, flags)),
    fd: make.link(() => "/proc/self/fd"),
    stdin: make.link(() => "/proc/self/fd/0"),
    stdout: make.link(() => "/proc/self/fd/1"),
    stderr: make.link(() => "/proc/self/fd/2"),
  });
}

export function createDevPts(make: Generator, terminals: Terminals): Inode {
  return make.directory({}, { numbers: () => terminals.keys(), find: (number) => terminals.get(number) });
}
