/** There is no network. Sockets are local, and join only the guest's own processes. */

import { WRITE } from "../../../cpu/index.js";
import { EAFNOSUPPORT, EAGAIN, EINVAL, ENOTCONN, EPROTONOSUPPORT, ESOCKTNOSUPPORT, fail } from "../../abi/errno.js";
import { O_NONBLOCK } from "../../abi/files/constants.js";
import { readLongs, writeWords } from "../../abi/user-memory.js";
import { BLOCKED } from "../../base/wait.js";
import { descriptorLimit } from "../../fs/files.js";
import { Socket, type SocketType } from "../../fs/sockets/socket.js";
import type { Direction } from "../../fs/tree/open-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { creationFlags, fileOf, install, installPair } from "./arguments.js";
import { bindTo, readAddress, targetOf, writeAddress } from "./socket-addresses.js";
import { AF_UNIX, socketOf, typeNumbers } from "./socket-arguments.js";
import { recvfrom, recvmsg, sendmsg, sendto } from "./socket-messages.js";
import { getsockopt, setsockopt } from "./socket-options.js";
import { waitToTransfer } from "./transfer.js";

const AF_UNSPEC = 0;
const SOCK_RAW = 3;
const SOCK_MAX = 11;
const SOCK_TYPE_MASK = 0xf;
const SHUT_RD = 0;
const SHUT_WR = 1;
const SHUT_RDWR = 2;

/** Splits the second argument of socket and socketpair. */
function typeAndFlags(thread: Thread, argument: number): [type: number, flags: number] {
  const type = argument & SOCK_TYPE_MASK;
  return type < SOCK_MAX ? [type, creationFlags(thread, argument & ~SOCK_TYPE_MASK)] : fail(EINVAL);
}

function localType(thread: Thread, family: number, number: number, protocol: number): SocketType {
  if (family !== AF_UNIX) fail(EAFNOSUPPORT);
  if (protocol !== 0 && protocol !== AF_UNIX) fail(EPROTONOSUPPORT);
  const numbers = typeNumbers(thread);
  const named = (Object.keys(numbers) as SocketType[]).find((name) => numbers[name] === number);
  return named ?? (number === SOCK_RAW ? "datagram" : fail(ESOCKTNOSUPPORT));
}

const createSocket: Handler = (thread, family, argument, protocol) => {
  const [number, flags] = typeAndFlags(thread, argument);
  const type = localType(thread, family, number, protocol);
  return install(thread, new Socket(thread.files.system.sockets, type, flags), flags);
};

const socketpair: Handler = (thread, family, argument, protocol, result) => {
  const [number, flags] = typeAndFlags(thread, argument);
  thread.memory.check(result, 8, WRITE);
  const type = localType(thread, family, number, protocol);
  const pair = Socket.pair(thread.files.system.sockets, type, flags, thread.process.pid);
  writeWords(thread.memory, result, installPair(thread, pair, flags));
  return 0;
};

function whenReady(thread: Thread, socket: Socket, direction: Direction, attempt: () => number): number {
  const result = attempt();
  if (result !== BLOCKED) return result;
  return socket.nonBlocking ? -EAGAIN : waitToTransfer(thread, socket, direction, attempt, () => 0);
}

const connect: Handler = (thread, fd, name, length) => {
  const socket = socketOf(thread, fd);
  const address = readAddress(thread, name, length);
  if (socket.type === "datagram" && address.family === AF_UNSPEC) {
    socket.aimAt(undefined);
    return 0;
  }
  const target = targetOf(thread, socket, address);
  return whenReady(thread, socket, "output", () => socket.connect(target, thread.process.pid));
};

function accept(thread: Thread, fd: number, name: number, lengthAddress: number, given: number): number {
  fileOf(thread, fd);
  const flags = creationFlags(thread, given);
  const listener = socketOf(thread, fd);
  return whenReady(thread, listener, "input", () => {
    // Without a descriptor for it, the connection stays in the queue.
    thread.files.descriptors.lowestFree(0, descriptorLimit(thread));
    const socket = listener.accept();
    if (!socket) return BLOCKED;
    socket.flags |= flags & O_NONBLOCK;
    if (name) socket.releasedOnFailure(() => writePeer(thread, socket, name, lengthAddress));
    return install(thread, socket, flags);
  });
}

function writePeer(thread: Thread, { peer }: Socket, address: number, lengthAddress: number): number {
  return writeAddress(thread, (peer ?? fail(ENOTCONN)).name, address, lengthAddress);
}

const NO_URGENT_DATA = "no out-of-band data";

const calls: Syscalls = {
  socket: syscall("int hex int", createSocket, "AF_UNIX only: there is no network"),
  socketpair: syscall("int hex int ptr", socketpair),
  bind: syscall("int ptr int", (thread, fd, name, length) => {
    bindTo(thread, socketOf(thread, fd), readAddress(thread, name, length));
    return 0;
  }),
  connect: syscall("int ptr int", connect, "only to the guest's own sockets"),
  listen: syscall("int uint", (thread, fd, backlog) => {
    socketOf(thread, fd).listen(backlog, thread.process.pid);
    return 0;
  }),
  accept: syscall("int ptr ptr", (thread, fd, name, length) => accept(thread, fd, name, length, 0)),
  accept4: syscall("int ptr ptr hex", accept),
  getsockname: syscall("int ptr ptr", (thread, fd, name, length) =>
    writeAddress(thread, socketOf(thread, fd).name, name, length),
  ),
  getpeername: syscall("int ptr ptr", (thread, fd, name, length) =>
    writePeer(thread, socketOf(thread, fd), name, length),
  ),
  getsockopt: syscall("int int int ptr ptr", getsockopt, "only SOL_SOCKET's common options"),
  setsockopt: syscall(
    "int int int ptr int",
    setsockopt,
    "only timeouts, SO_PASSCRED and a smaller SO_SNDBUF have an effect",
  ),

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
  sendmsg: syscall("int ptr hex", sendmsg, NO_URGENT_DATA),
  recv: syscall("int ptr ulong hex", (thread, fd, address, length, flags) =>
    recvfrom(thread, fd, address, length, flags, 0, 0),
  ),
  recvfrom: syscall("int ptr ulong hex ptr ptr", recvfrom),
  recvmsg: syscall("int ptr hex", recvmsg, NO_URGENT_DATA),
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
