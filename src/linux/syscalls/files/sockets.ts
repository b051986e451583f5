/** There is no network. The only sockets are the pairs that socketpair makes. */

import { WRITE } from "../../../cpu/index.js";
import {
  EAFNOSUPPORT,
  ECONNREFUSED,
  EINVAL,
  EISCONN,
  EMSGSIZE,
  EOPNOTSUPP,
  EPROTONOSUPPORT,
  ESOCKTNOSUPPORT,
  fail,
} from "../../abi/errno.js";
import { MSGHDR, UNNAMED_ADDRESS } from "../../abi/files/structures.js";
import { readLongs, writeWords } from "../../abi/user-memory.js";
import { BLOCKED } from "../../base/wait.js";
import { Socket, type SocketType } from "../../fs/memory/socket.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { answer, creationFlags, fileOf, installPair } from "./arguments.js";
import { AF_UNIX, roomAt, socketOf, typeNumbers } from "./socket-arguments.js";
import { getsockopt, setsockopt } from "./socket-options.js";
import { MAX_VECTORS, readVectors, receive, send, type Vector, vector } from "./transfer.js";

const SOCK_RAW = 3;
const SOCK_MAX = 11;
const SOCK_TYPE_MASK = 0xf;
const MSG_OOB = 0x1;
const MSG_PEEK = 0x2;
const MSG_TRUNC = 0x20;
const MSG_DONTWAIT = 0x40;
const MSG_WAITALL = 0x100;
const MSG_NOSIGNAL = 0x4000;
const SHUT_RD = 0;
const SHUT_WR = 1;
const SHUT_RDWR = 2;
const MAX_ADDRESS_SIZE = 128;

/** Splits the second argument of socket and socketpair. */
function typeAndFlags(thread: Thread, argument: number): [type: number, flags: number] {
  const type = argument & SOCK_TYPE_MASK;
  return type < SOCK_MAX ? [type, creationFlags(thread, argument & ~SOCK_TYPE_MASK)] : fail(EINVAL);
}

const socketpair: Handler = (thread, family, argument, protocol, result) => {
  const [number, flags] = typeAndFlags(thread, argument);
  thread.memory.check(result, 8, WRITE);
  if (family !== AF_UNIX) return -EAFNOSUPPORT;
  if (protocol !== 0 && protocol !== AF_UNIX) return -EPROTONOSUPPORT;
  const numbers = typeNumbers(thread);
  const named = (Object.keys(numbers) as SocketType[]).find((name) => numbers[name] === number);
  const type = named ?? (number === SOCK_RAW ? "datagram" : fail(ESOCKTNOSUPPORT));
  const pair = Socket.pair(thread.files.system.store, type, flags, thread.process.pid);
  writeWords(thread.memory, result, installPair(thread, pair, flags));
  return 0;
};

/** `nameLength` is that of the address to send to, if one is given. */
function sendVectors(thread: Thread, socket: Socket, vectors: Vector[], flags: number, nameLength: number): number {
  if (nameLength < 0 || nameLength > MAX_ADDRESS_SIZE) return -EINVAL;
  if (flags & MSG_OOB) return -EOPNOTSUPP;
  if (nameLength > 0 && socket.type !== "packets") return socket.type === "stream" ? -EISCONN : -ECONNREFUSED;
  return send(thread, socket, vectors, (data) => socket.write(data), {
    nonBlocking: socket.nonBlocking || (flags & MSG_DONTWAIT) !== 0,
    quiet: (flags & MSG_NOSIGNAL) !== 0,
  });
}

/** `report` is given the flags that describe the message. */
function receiveVectors(
  thread: Thread,
  socket: Socket,
  vectors: Vector[],
  flags: number,
  report: (flags: number) => void,
): number {
  const isStream = socket.type === "stream";
  if (flags & MSG_OOB) return isStream ? -EINVAL : -EOPNOTSUPP;
  const nonBlocking = socket.nonBlocking || (flags & MSG_DONTWAIT) !== 0;
  const peeks = (flags & MSG_PEEK) !== 0;
  const read = (into: Uint8Array): number => {
    const length = socket.nextLength;
    const count = socket.receive(into, peeks, nonBlocking);
    if (count === BLOCKED) return count;
    const cut = !isStream && length > count;
    report(cut ? MSG_TRUNC : 0);
    return cut && flags & MSG_TRUNC ? length : count;
  };
  return receive(thread, socket, vectors, read, {
    nonBlocking,
    whole: isStream && !peeks && (flags & MSG_WAITALL) !== 0,
  });
}

/** A message of no bytes is still a message, so there is always a vector. */
function readMessage(thread: Thread, address: number): { vectors: Vector[]; nameLength: number; hasControl: boolean } {
  const { name, namelen, iov, iovlen, controllen } = MSGHDR.read(thread, address);
  if (name && namelen < 0) fail(EINVAL);
  if (iovlen > MAX_VECTORS) fail(EMSGSIZE);
  const vectors = readVectors(thread, iov, iovlen);
  return {
    vectors: vectors.length > 0 ? vectors : vector(thread, 0, 0),
    nameLength: name ? Math.min(namelen, MAX_ADDRESS_SIZE) : 0,
    hasControl: controllen > 0,
  };
}

const sendto: Handler = (thread, fd, address, length, flags, name, nameLength) =>
  sendVectors(thread, socketOf(thread, fd), vector(thread, address, length), flags, name ? nameLength : 0);

const sendmsg: Handler = (thread, fd, header, flags) => {
  const socket = socketOf(thread, fd);
  const { vectors, nameLength, hasControl } = readMessage(thread, header);
  return hasControl ? -EOPNOTSUPP : sendVectors(thread, socket, vectors, flags, nameLength);
};

const recvfrom: Handler = (thread, fd, address, length, flags, name, nameLength) =>
  receiveVectors(thread, socketOf(thread, fd), vector(thread, address, length), flags, () => {
    if (!name) return;
    roomAt(thread, nameLength);
    answer(thread, nameLength, 0);
  });

const recvmsg: Handler = (thread, fd, header, flags) =>
  receiveVectors(thread, socketOf(thread, fd), readMessage(thread, header).vectors, flags, (messageFlags) => {
    const given = MSGHDR.read(thread, header);
    MSGHDR.write(thread, header, {
      ...given,
      namelen: given.name ? 0 : given.namelen,
      controllen: 0,
      flags: messageFlags,
    });
  });

/** The length that it gives is the whole name's, even if only part fits. */
const getName: Handler = (thread, fd, address, lengthAddress) => {
  socketOf(thread, fd);
  const name = UNNAMED_ADDRESS.pack(thread.abi, { family: AF_UNIX });
  thread.memory.write(address, name.subarray(0, roomAt(thread, lengthAddress)));
  return answer(thread, lengthAddress, name.length);
};

const ONLY_PAIRS = "only connected pairs exist";
const NO_MESSAGES = "no control messages or out-of-band data";

/** What listen and accept say to a socket that is connected already. */
function refuseToListen(thread: Thread, fd: number): number {
  return socketOf(thread, fd).type === "datagram" ? -EOPNOTSUPP : -EINVAL;
}

const calls: Syscalls = {
  socket: syscall(
    "int hex int",
    (thread, _family, argument) => typeAndFlags(thread, argument) && -EAFNOSUPPORT,
    "always EAFNOSUPPORT: there is no network",
  ),
  socketpair: syscall("int hex int ptr", socketpair),
  bind: syscall("int", (thread, fd) => socketOf(thread, fd) && -EOPNOTSUPP, ONLY_PAIRS),
  connect: syscall("int", (thread, fd) => socketOf(thread, fd) && -EISCONN, ONLY_PAIRS),
  listen: syscall("int", refuseToListen, ONLY_PAIRS),
  accept: syscall("int", refuseToListen, ONLY_PAIRS),
  accept4: syscall(
    "int ptr ptr hex",
    (thread, fd, _name, _length, flags) => {
      fileOf(thread, fd);
      creationFlags(thread, flags);
      return refuseToListen(thread, fd);
    },
    ONLY_PAIRS,
  ),
  getsockname: syscall("int ptr ptr", getName),
  getpeername: syscall("int ptr ptr", getName),
  getsockopt: syscall("int int int ptr ptr", getsockopt, "the type, error, peer, buffers, timeouts and plain switches"),
  setsockopt: syscall("int int int ptr int", setsockopt, "only timeouts and a smaller SO_SNDBUF have an effect"),

  shutdown: syscall("int uint", (thread, fd, how) => {
    const socket = socketOf(thread, fd);
    if (how > SHUT_RDWR) return -EINVAL;
    socket.shutdown(how !== SHUT_WR, how !== SHUT_RD);
    return 0;
  }),

  send: syscall("int ptr ulong hex", (thread, fd, address, length, flags) =>
    sendto(thread, fd, address, length, flags, 0, 0),
  ),
  sendto: syscall("int ptr ulong hex ptr int", sendto),
  sendmsg: syscall("int ptr hex", sendmsg, NO_MESSAGES),
  recv: syscall("int ptr ulong hex", (thread, fd, address, length, flags) =>
    recvfrom(thread, fd, address, length, flags, 0, 0),
  ),
  recvfrom: syscall("int ptr ulong hex ptr ptr", recvfrom),
  recvmsg: syscall("int ptr hex", recvmsg, NO_MESSAGES),
};

/** In the order of their numbers, from 1. */
const MULTIPLEXED = `socket bind connect listen accept getsockname getpeername socketpair send recv sendto recvfrom
  shutdown setsockopt getsockopt sendmsg recvmsg accept4`.split(/\s+/);

export const socketCalls: Syscalls = {
  ...calls,
  socketcall: syscall("uint ptr", (thread, number, address) => {
    const { signature, handler } = calls[MULTIPLEXED[number - 1]] ?? fail(EINVAL);
    const kinds = signature.split(" ");
    const longs = readLongs(thread, address, kinds.length);
    const [a, b, c, d, e, f] = longs.map((value, index) => (kinds[index] === "int" ? value | 0 : value));
    return handler(thread, a, b, c, d, e, f);
  }),
};
