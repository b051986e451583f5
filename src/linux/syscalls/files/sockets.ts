/** There is no network. The only sockets are the pairs that socketpair makes. */

import { WRITE } from "../../../cpu/index.js";
import {
  EAFNOSUPPORT,
  EAGAIN,
  EINVAL,
  EISCONN,
  ENOPROTOOPT,
  ENOTSOCK,
  EOPNOTSUPP,
  EPROTONOSUPPORT,
  fail,
} from "../../abi/errno.js";
import { GID, UID } from "../../abi/identity.js";
import { packWords, readWords, writeWords } from "../../abi/user-memory.js";
import { BLOCKED } from "../../base/wait.js";
import { SOCKET_CAPACITY, Socket, type SocketType } from "../../fs/open/socket.js";
import { type Handler, type Syscall, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { creationFlags, fileOf, installPair } from "./arguments.js";
import { fileAbi } from "./file-abi.js";
import { readVectors, receive, send, totalOf, type Vector, vector } from "./transfer.js";

const AF_UNIX = 1;
const SOCK_SEQPACKET = 5;
const SOCK_TYPE_MASK = 0xf;
const MSG_PEEK = 0x2;
const MSG_TRUNC = 0x20;
const MSG_DONTWAIT = 0x40;
const MSG_WAITALL = 0x100;
const MSG_NOSIGNAL = 0x4000;
const SHUT_RD = 0;
const SHUT_WR = 1;
const SHUT_RDWR = 2;
/** Offsets in struct msghdr. */
const NAME_LENGTH = 4;
const VECTORS = 8;
const CONTROL_LENGTH = 20;

function socketOf(thread: Thread, fd: number): Socket {
  const file = fileOf(thread, fd);
  return file instanceof Socket ? file : fail(ENOTSOCK);
}

function typeNumbers(thread: Thread): Record<SocketType, number> {
  const { SOCK_STREAM, SOCK_DGRAM } = fileAbi(thread).constants;
  return { stream: SOCK_STREAM, datagram: SOCK_DGRAM, packets: SOCK_SEQPACKET };
}

function socketpair(thread: Thread, family: number, typeAndFlags: number, protocol: number, result: number): number {
  const flags = creationFlags(thread, typeAndFlags & ~SOCK_TYPE_MASK);
  const numbers = typeNumbers(thread);
  const type = (Object.keys(numbers) as SocketType[]).find((name) => numbers[name] === (typeAndFlags & SOCK_TYPE_MASK));
  if (family !== AF_UNIX) return -EAFNOSUPPORT;
  if (!type || protocol > AF_UNIX) return -EPROTONOSUPPORT;
  thread.memory.check(result, 8, WRITE);
  const pair = Socket.pair(thread.files.system.store, type, flags, thread.process.pid);
  writeWords(thread.memory, result, installPair(thread, pair, flags));
  return 0;
}

function sendVectors(thread: Thread, socket: Socket, vectors: Vector[], flags: number): number {
  if (totalOf(vectors) === 0) return socket.write(new Uint8Array(0)) === BLOCKED ? -EAGAIN : 0;
  const nonBlocking = socket.nonBlocking || (flags & MSG_DONTWAIT) !== 0;
  return send(thread, socket, vectors, (data) => socket.write(data), {
    nonBlocking,
    quiet: (flags & MSG_NOSIGNAL) !== 0,
  });
}

/** `report` is given the flags that describe the message. */
function receiveVectors(
  thread: Thread,
  fd: number,
  vectors: Vector[],
  flags: number,
  report: (flags: number) => void,
): number {
  const socket = socketOf(thread, fd);
  const nonBlocking = socket.nonBlocking || (flags & MSG_DONTWAIT) !== 0;
  const read = (into: Uint8Array): number => {
    const length = socket.available();
    if (flags & MSG_WAITALL && !nonBlocking && socket.mayYetFill(into.length)) return BLOCKED;
    const count = socket.receive(into, (flags & MSG_PEEK) !== 0);
    if (count === BLOCKED) return count;
    const cut = socket.type !== "stream" && length > count;
    report(cut ? MSG_TRUNC : 0);
    return cut && flags & MSG_TRUNC ? length : count;
  };
  return receive(thread, socket, vectors, read, { nonBlocking });
}

function messageVectors({ memory }: Thread, header: number): Vector[] {
  return readVectors(memory, memory.read32(header + VECTORS), memory.read32(header + VECTORS + 4));
}

/** Gives as much of `value` as the guest has room for, and says how much that was. */
function copyOut({ memory }: Thread, address: number, lengthAddress: number, value: Uint8Array): number {
  const part = value.subarray(0, memory.read32(lengthAddress));
  memory.write(address, part);
  memory.write32(lengthAddress, part.length);
  return 0;
}

const getName: Handler = (thread, fd, address, lengthAddress) => {
  socketOf(thread, fd);
  return copyOut(
    thread,
    address,
    lengthAddress,
    thread.abi.littleEndian ? Uint8Array.of(AF_UNIX, 0) : Uint8Array.of(0, AF_UNIX),
  );
};

const getsockopt: Handler = (thread, fd, level, option, address, lengthAddress) => {
  const socket = socketOf(thread, fd);
  const { constants } = fileAbi(thread);
  if (level !== constants.SOL_SOCKET) return -EOPNOTSUPP;
  const words = {
    [constants.SO_TYPE]: [typeNumbers(thread)[socket.type]],
    [constants.SO_DOMAIN]: [AF_UNIX],
    [constants.SO_PROTOCOL]: [0],
    [constants.SO_ERROR]: [0],
    [constants.SO_SNDBUF]: [SOCKET_CAPACITY],
    [constants.SO_RCVBUF]: [SOCKET_CAPACITY],
    [constants.SO_PEERCRED]: [socket.creator, UID, GID],
  }[option];
  return words ? copyOut(thread, address, lengthAddress, packWords(words, thread.abi.littleEndian)) : -ENOPROTOOPT;
};

function refusal(error: number): Syscall {
  return syscall("int", (thread, fd) => socketOf(thread, fd) && -error, "only connected pairs exist");
}

const calls: Syscalls = {
  socket: syscall("int hex int", () => -EAFNOSUPPORT, "always EAFNOSUPPORT: there is no network"),
  socketpair: syscall("int hex uint ptr", socketpair),
  bind: refusal(EOPNOTSUPP),
  connect: refusal(EISCONN),
  listen: refusal(EINVAL),
  accept: refusal(EINVAL),
  accept4: refusal(EINVAL),
  getsockname: syscall("int ptr ptr", getName),
  getpeername: syscall("int ptr ptr", getName),
  getsockopt: syscall("int int int ptr ptr", getsockopt),
  setsockopt: syscall(
    "int int int ptr uint",
    (thread, fd, level) => socketOf(thread, fd) && (level === fileAbi(thread).constants.SOL_SOCKET ? 0 : -EOPNOTSUPP),
    "no effect",
  ),

  shutdown: syscall("int uint", (thread, fd, how) => {
    if (how > SHUT_RDWR) return -EINVAL;
    socketOf(thread, fd).shutdown(how !== SHUT_WR, how !== SHUT_RD);
    return 0;
  }),

  send: syscall("int ptr uint hex", (thread, fd, address, length, flags) =>
    sendVectors(thread, socketOf(thread, fd), vector(address, length), flags),
  ),
  sendto: syscall("int ptr uint hex ptr uint", (thread, fd, address, length, flags, _name, nameLength) =>
    nameLength > 0 ? -EISCONN : sendVectors(thread, socketOf(thread, fd), vector(address, length), flags),
  ),
  sendmsg: syscall(
    "int ptr hex",
    (thread, fd, header, flags) => {
      const socket = socketOf(thread, fd);
      if (thread.memory.read32(header + CONTROL_LENGTH) > 0) return -EOPNOTSUPP;
      return sendVectors(thread, socket, messageVectors(thread, header), flags);
    },
    "no control messages",
  ),

  recv: syscall("int ptr uint hex", (thread, fd, address, length, flags) =>
    receiveVectors(thread, fd, vector(address, length), flags, () => {}),
  ),
  recvfrom: syscall("int ptr uint hex ptr ptr", (thread, fd, address, length, flags, name, nameLength) =>
    receiveVectors(thread, fd, vector(address, length), flags, () => name && thread.memory.write32(nameLength, 0)),
  ),
  recvmsg: syscall("int ptr hex", (thread, fd, header, flags) =>
    receiveVectors(thread, fd, messageVectors(thread, header), flags, (messageFlags) => {
      thread.memory.write32(header + NAME_LENGTH, 0);
      writeWords(thread.memory, header + CONTROL_LENGTH, [0, messageFlags]);
    }),
  ),
};

/** In the order of their numbers, from 1. */
const MULTIPLEXED = `socket bind connect listen accept getsockname getpeername socketpair send recv sendto recvfrom
  shutdown setsockopt getsockopt sendmsg recvmsg accept4`.split(/\s+/);

export const socketCalls: Syscalls = {
  ...calls,
  socketcall: syscall("uint ptr", (thread, number, address) => {
    const { signature, handler } = calls[MULTIPLEXED[number - 1]] ?? fail(EINVAL);
    const [a, b, c, d, e, f] = readWords(thread.memory, address, signature.split(" ").length);
    return handler(thread, a, b, c, d, e, f);
  }),
};
