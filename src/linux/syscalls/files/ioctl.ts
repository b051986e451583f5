import { EIO, ENOTTY, fail } from "../../abi/errno.js";
import { O_NONBLOCK } from "../../abi/files/constants.js";
import type { Ioctl } from "../../abi/files/file-abi.js";
import { Socket } from "../../fs/sockets/socket.js";
import { MasterFile, PseudoTerminal } from "../../fs/terminal/pseudo-terminal.js";
import { TerminalFile } from "../../fs/terminal/terminal.js";
import { type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { answer, fileOf } from "./arguments.js";
import { controlTerminal } from "./terminal-control.js";

function ioctl(thread: Thread, fd: number, number: number, argument: number): number {
  const file = fileOf(thread, fd);
  const { ioctls } = thread.abi.files;
  const request = (Object.keys(ioctls) as Ioctl[]).find((name) => ioctls[name] === number);
  if (request === "FIOCLEX" || request === "FIONCLEX") {
    thread.files.descriptors.descriptor(fd).closeOnExec = request === "FIOCLEX";
    return 0;
  }
  if (request === "FIONBIO") {
    file.flags = thread.memory.read32(argument) ? file.flags | O_NONBLOCK : file.flags & ~O_NONBLOCK;
    return 0;
  }
  const isTerminal = file instanceof TerminalFile || file instanceof MasterFile;
  if (isTerminal && file.terminal instanceof PseudoTerminal && file.terminal.hungUp) {
    return request === "TIOCSPGRP" ? -ENOTTY : -EIO;
  }
  if (request === "FIONREAD") return answer(thread, argument, file.available() ?? fail(ENOTTY));
  if (request === "TIOCOUTQ" && file instanceof Socket) return answer(thread, argument, file.unread);
  return request && isTerminal ? controlTerminal(thread, file, request, argument) : -ENOTTY;
}

export const ioctlCalls: Syscalls = {
  ioctl: syscall(
    "int hex ptr",
    ioctl,
    "terminals, FIONREAD, FIONBIO and FIOCLEX; no packet mode, exclusive mode, TIOCSTI or other line disciplines",
  ),
};
