/** The ioctls of terminals. */

import { EINVAL, ENOTTY, EPERM, ESRCH, fail } from "../../abi/errno.js";
import { AT_FDCWD, KNOWN_OPEN_FLAGS } from "../../abi/files/constants.js";
import type { Ioctl } from "../../abi/files/file-abi.js";
import { WINSIZE } from "../../abi/files/structures.js";
import { speedsOf, VSTART, VSTOP } from "../../abi/files/termios.js";
import { SIGTTOU } from "../../abi/signals.js";
import { openAt } from "../../fs/open-at.js";
import { MasterFile, PseudoTerminal } from "../../fs/terminal/pseudo-terminal.js";
import { type Terminal, TerminalFile } from "../../fs/terminal/terminal.js";
import type { Thread } from "../../tasks/thread.js";
import { answer, install } from "./arguments.js";

const TCOFLUSH = 1;
const TCIOFLUSH = 2;
const TCOOFF = 0;
const TCOON = 1;
const TCIOFF = 2;
const TCION = 3;
const N_TTY = 0;

type SettingsForm = "termio" | "termios" | "termios2";

// biome-ignore format: a line for each structure
const SETTINGS_FORMS: Partial<Record<Ioctl, SettingsForm>> = {
  TCGETA: "termio", TCSETA: "termio", TCSETAW: "termio", TCSETAF: "termio",
  TCGETS: "termios", TCSETS: "termios", TCSETSW: "termios", TCSETSF: "termios",
  TCGETS2: "termios2", TCSETS2: "termios2", TCSETSW2: "termios2", TCSETSF2: "termios2",
};

export function controlTerminal(
  thread: Thread,
  file: TerminalFile | MasterFile,
  request: Ioctl,
  argument: number,
): number {
  const { terminal } = file;
  const form = SETTINGS_FORMS[request];
  if (form) return exchangeSettings(thread, terminal, form, request, argument);
  switch (request) {
    case "TCFLSH":
    case "TCSBRK":
    case "TCSBRKP":
    case "TCXONC":
      if (file instanceof TerminalFile) terminal.requireForeground(thread, SIGTTOU);
      return request === "TCFLSH" ? flush(file, argument) : request === "TCXONC" ? controlFlow(file, argument) : 0;
    case "TIOCOUTQ":
      return answer(thread, argument, 0);
    case "TIOCGETD":
      return answer(thread, argument, N_TTY);
    case "TIOCGWINSZ":
      WINSIZE.write(thread, argument, terminal.window);
      return 0;
    case "TIOCSWINSZ":
      terminal.resize(WINSIZE.read(thread, argument));
      return 0;
    case "TIOCGPTN":
    case "TIOCGPTLCK":
    case "TIOCSPTLCK":
    case "TIOCGPTPEER":
      return file instanceof MasterFile ? controlMaster(thread, file.terminal, request, argument) : -ENOTTY;
    default:
      return controlJobs(thread, terminal, file instanceof MasterFile, request, argument);
  }
}

function exchangeSettings(thread: Thread, terminal: Terminal, form: SettingsForm, request: Ioctl, at: number): number {
  const { settings } = terminal.discipline;
  const { localModes, controlCharacters, [form]: struct } = thread.abi.files;
  const current = {
    ...settings,
    ...speedsOf(settings),
    local: localModes.toGuest(settings.local),
    characters: Uint8Array.from(controlCharacters, (common) => settings.characters[common] ?? 0),
  };
  if (request.startsWith("TCGET")) {
    struct.write(thread, at, current);
    return 0;
  }
  terminal.requireForeground(thread, SIGTTOU);
  const given = { ...current, ...struct.read(thread, at) };
  // What the oldest structure has no room for stays as it is.
  const modes = (name: "input" | "output" | "control" | "local"): number =>
    form === "termio" ? (current[name] & ~0xffff) | given[name] : given[name];
  if (/^TCSET.F/.test(request)) terminal.discipline.discard();
  terminal.configure({
    ...given,
    input: modes("input"),
    output: modes("output"),
    control: modes("control"),
    local: localModes.fromGuest(modes("local")),
    characters: settings.characters.map((kept, common) => given.characters[controlCharacters.indexOf(common)] ?? kept),
  });
  return 0;
}

function flush(file: TerminalFile | MasterFile, queue: number): number {
  if (queue > TCIOFLUSH) return -EINVAL;
  if (queue === TCOFLUSH) return 0;
  if (file instanceof MasterFile) file.terminal.screen.clear();
  else file.terminal.discipline.discard();
  // Whoever fills the queue may be waiting for room.
  file.terminal.queue.wake();
  if (file.terminal instanceof PseudoTerminal) file.terminal.masterQueue.wake();
  return 0;
}

function controlFlow(file: TerminalFile | MasterFile, action: number): number {
  if (action > TCION) return -EINVAL;
  if (file instanceof MasterFile) return 0;
  if (action === TCOOFF || action === TCOON) file.terminal.stopOutput("call", action === TCOOFF);
  else file.terminal.sendCharacter(action === TCIOFF ? VSTOP : VSTART);
  return 0;
}

function controlMaster(thread: Thread, terminal: PseudoTerminal, request: Ioctl, argument: number): number {
  if (request === "TIOCGPTN") return answer(thread, argument, terminal.number);
  if (request === "TIOCGPTLCK") return answer(thread, argument, Number(terminal.locked));
  if (request === "TIOCSPTLCK") {
    terminal.locked = thread.memory.read32(argument) !== 0;
    return 0;
  }
  const flags = thread.abi.files.openFlags.fromGuest(argument) & KNOWN_OPEN_FLAGS;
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
    if (pid === session && terminal instanceof PseudoTerminal) terminal.disown();
    return 0;
  }
  terminal.requireForeground(thread, SIGTTOU, ENOTTY);
  const group = thread.memory.read32(argument) | 0;
  if (group < 0) return -EINVAL;
  const member = [...thread.kernel.processes.values()].find(
    (process) => process.group === group || process.pid === group,
  );
  if (member?.session !== session) return member ? -EPERM : -ESRCH;
  terminal.foregroundGroup = group;
  return 0;
}
