import { EINVAL, ENOTSOCK, fail } from "../../abi/errno.js";
import { Socket, type SocketType } from "../../fs/sockets/socket.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf } from "./arguments.js";

export const AF_UNIX = 1;
const SOCK_SEQPACKET = 5;

export function socketOf(thread: Thread, fd: number): Socket {
  const file = fileOf(thread, fd);
  return file instanceof Socket ? file : fail(ENOTSOCK);
}

export function typeNumbers({ abi }: Thread): Record<SocketType, number> {
  const { SOCK_STREAM, SOCK_DGRAM } = abi.files.constants;
  return { stream: SOCK_STREAM, datagram: SOCK_DGRAM, packets: SOCK_SEQPACKET };
}

/** How many bytes the guest says that it has room for. */
export function roomAt({ memory }: Thread, lengthAddress: number): number {
  const room = memory.read32(lengthAddress) | 0;
  return room < 0 ? fail(EINVAL) : room;
}
