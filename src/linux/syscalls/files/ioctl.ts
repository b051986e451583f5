import { READ, WRITE } from "../../../cpu/index.js";
import { EINVAL, ENOTTY, EPERM, ESRCH, fail } from "../../abi/errno.js";
import { SIGTTOU } from "../../abi/signals.js";
import { readWords, writeWords } from "../../abi/user-memory.js";
import { AT_FDCWD, O_NONBLOCK } from "../../fs/constants.js";
import type { OpenFile } from "../../fs/open/open-file.js";
import { MasterFile, PseudoTerminal } from "../../fs/terminal/pseudo-terminal.js";
import { type Terminal, TerminalFile } from "../../fs/terminal/terminal.js";
import { DEFAULT_TERMIOS, type Termios } from "../../fs/terminal/termios.js";
import { openAt } from "../../fs/tree/open.js";
import { type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf, install } from "./arguments.js";
import { fileAbi, type Ioctl } from "./file-abi.js";

/** In struct termios, four words of flags and the line discipline's number come first. */
const CHARACTERS_OFFSET = 17;
const SPEED = 38400;
const TCOFLUSH = 1;
const TCIOFLUSH = 2;

function ioctl(thread: Thread, fd: number, number: number, argument: number): number {
  const file = fileOf(thread, fd);
  const { ioctls } = fileAbi(thread);
  const request = (Object.keys(ioctls) as Ioctl[]).find((name) => ioctls[name] === number);
  switch (request) {
    case undefined:
      return -ENOTTY;
    case "FIOCLEX":
    case "FIONCLEX":
      thread.files.descriptors.descriptor(fd).closeOnExec = request === "FIOCLEX";
      return 0;
    case "FIONBIO":
      file.flags = thread.memory.read32(argument) ? file.flags | O_NONBLOCK : file.flags & ~O_NONBLOCK;
      return 0;
    case "FIONREAD":
      return answer(thread, argument, file.available() ?? fail(ENOTTY));
    default:
      return controlTerminal(thread, file, request, argument);
  }
}

function controlTerminal(thread: Thread, file: OpenFile, request: Ioctl, argument: number): number {
  if (!(file instanceof TerminalFile || file instanceof MasterFile)) return -ENOTTY;
  const { memory } = thread;
  const { terminal } = file;
  switch (request) {
    case "TCGETS":
    case "TCGETS2":
      writeTermios(thread, argument, terminal.discipline.settings, request === "TCGETS2");
      return 0;
    case "TCSETS":
    case "TCSETS2":
    case "TCSETSW":
    case "TCSETSW2":
    case "TCSETSF":
    case "TCSETSF2":
      terminal.requireForeground(thread, SIGTTOU);
      if (request.startsWith("TCSETSF")) terminal.discipline.discard();
      terminal.configure(readTermios(thread, argument));
      return 0;
    case "TCFLSH":
      if (argument > TCIOFLUSH) return -EINVAL;
      if (argument !== TCOFLUSH && file instanceof TerminalFile) terminal.discipline.discard();
      return 0;
    case "TCSBRK":
    case "TCXONC":
      return 0;
    case "TIOCOUTQ":
      return answer(thread, argument, 0);
    case "TIOCGWINSZ":
      for (const [index, size] of terminal.window.entries()) memory.write16(argument + 2 * index, size);
      return 0;
    case "TIOCSWINSZ":
      terminal.resize([0, 2, 4, 6].map((offset) => memory.read16(argument + offset)));
      return 0;
    case "TIOCGPTN":
    case "TIOCSPTLCK":
    case "TIOCGPTPEER":
      return file instanceof MasterFile ? controlMaster(thread, file.terminal, request, argument) : -ENOTTY;
    default:
      return controlJobs(thread, terminal, file instanceof MasterFile, request, argument);
  }
}

function controlMaster(thread: Thread, terminal: PseudoTerminal, request: Ioctl, argument: number): number {
  if (request === "TIOCGPTN") return answer(thread, argument, terminal.number);
  if (request === "TIOCSPTLCK") {
    terminal.locked = thread.memory.read32(argument) !== 0;
    return 0;
  }
  const flags = fileAbi(thread).openFlags.fromGuest(argument);
  return install(thread, openAt(thread.files, thread, AT_FDCWD, `/dev/pts/${terminal.number}`, flags, 0), flags);
}

function controlJobs(thread: Thread, terminal: Terminal, isMaster: boolean, request: Ioctl, argument: number): number {
  const { pid, session } = thread.process;
  const controlling = terminal.session === session;
  if (request === "TIOCSCTTY") {
    return (controlling && pid === session) || (terminal instanceof PseudoTerminal && terminal.claim(thread))
      ? 0
      : -EPERM;
  }
  if (request === "TIOCGPGRP" && (controlling || isMaster)) return answer(thread, argument, terminal.foregroundGroup);
  if (request === "TIOCGSID" && (controlling || isMaster))
    return answer(thread, argument, terminal.session ?? fail(ENOTTY));
  if (!controlling) return -ENOTTY;
  if (request === "TIOCNOTTY") {
    if (pid === session && terminal instanceof PseudoTerminal) terminal.session = undefined;
    return 0;
  }
  terminal.requireForeground(thread, SIGTTOU);
  const group = thread.memory.read32(argument) | 0;
  if (group < 0) return -EINVAL;
  const member = [...thread.kernel.processes.values()].find(
    (process) => process.group === group || process.pid === group,
  );
  if (member?.session !== session) return member ? -EPERM : -ESRCH;
  terminal.foregroundGroup = group;
  return 0;
}

function answer({ memory }: Thread, address: number, value: number): number {
  memory.write32(address, value);
  return 0;
}

function readTermios(thread: Thread, address: number): Termios {
  const { localModes, controlCharacters } = fileAbi(thread);
  const [input, output, control, local] = readWords(thread.memory, address, 4);
  const given = thread.memory.range(address + CHARACTERS_OFFSET, controlCharacters.length, READ);
  const characters = DEFAULT_TERMIOS.characters.map((_, common) => given[controlCharacters.indexOf(common)] ?? 0);
  return { input, output, control, local: localModes.fromGuest(local), characters };
}

function writeTermios(thread: Thread, address: number, termios: Termios, withSpeeds: boolean): void {
  const { memory } = thread;
  const { localModes, controlCharacters } = fileAbi(thread);
  const size = CHARACTERS_OFFSET + controlCharacters.length;
  const characters = controlCharacters.map((common) => termios.characters[common] ?? 0);
  memory.range(address, size, WRITE).fill(0).set(characters, CHARACTERS_OFFSET);
  writeWords(memory, address, [termios.input, termios.output, termios.control, localModes.toGuest(termios.local)]);
  if (withSpeeds) writeWords(memory, address + size, [SPEED, SPEED]);
}

export const ioctlCalls: Syscalls = {
  ioctl: syscall("int hex ptr", ioctl, "terminals, FIONREAD, FIONBIO and FIOCLEX"),
};
