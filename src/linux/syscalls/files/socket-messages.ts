/** Sending and receiving on sockets. */

import { EINVAL, EISCONN, EMSGSIZE, EOPNOTSUPP, fail } from "../../abi/errno.js";
import { MSGHDR } from "../../abi/files/structures.js";
import { writeLong } from "../../abi/user-memory.js";
import { BLOCKED } from "../../base/wait.js";
import type { Envelope } from "../../fs/sockets/inbox.js";
import type { Extras, Socket } from "../../fs/sockets/socket.js";
import type { Handler } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { answer } from "./arguments.js";
import { type Address, MAX_ADDRESS_SIZE, readAddress, targetOf, writeAddress } from "./socket-addresses.js";
import { roomAt, socketOf } from "./socket-arguments.js";
import { ControlWriter, readControl } from "./socket-control.js";
import { MAX_VECTORS, readVectors, receive, send, type Vector, vector } from "./transfer.js";

const MSG_OOB = 0x1;
const MSG_PEEK = 0x2;
const MSG_CTRUNC = 0x8;
const MSG_TRUNC = 0x20;
const MSG_DONTWAIT = 0x40;
const MSG_WAITALL = 0x100;
const MSG_NOSIGNAL = 0x4000;
const MSG_CMSG_CLOEXEC = 0x40000000;

function sendVectors(
  thread: Thread,
  socket: Socket,
  vectors: Vector[],
  flags: number,
  to: Address | undefined,
  control: Extras = {},
): number {
  if (flags & MSG_OOB) return -EOPNOTSUPP;
  if (to && socket.type === "stream") return socket.peer ? -EISCONN : -EOPNOTSUPP;
  const first = { ...control, target: to && socket.type === "datagram" ? targetOf(thread, socket, to) : undefined };
  return send(
    thread,
    socket,
    vectors,
    (data, done) => socket.write(data, thread, done ? { ...first, files: [] } : first),
    {
      nonBlocking: socket.nonBlocking || (flags & MSG_DONTWAIT) !== 0,
      quiet: (flags & MSG_NOSIGNAL) !== 0,
    },
  );
}

/** `report` is given what came with the bytes, which at the end of input is nothing, and whether a message was cut. */
function receiveVectors(
  thread: Thread,
  socket: Socket,
  vectors: Vector[],
  flags: number,
  report: (envelope: Envelope | undefined, isCut: boolean) => void,
): number {
  const isStream = socket.type === "stream";
  if (flags & MSG_OOB) return isStream ? -EINVAL : -EOPNOTSUPP;
  const nonBlocking = socket.nonBlocking || (flags & MSG_DONTWAIT) !== 0;
  const peeks = (flags & MSG_PEEK) !== 0;
  let latest: Envelope | undefined;
  const read = (into: Uint8Array): number => {
    // Files end even a read that waits for all.
    if (latest?.files.length) return 0;
    const length = socket.nextLength;
    const isCut = !isStream && length > into.length;
    const count = socket.receive(into, peeks, nonBlocking, (envelope) => {
      latest = envelope;
      report(envelope, isCut);
    });
    if (count === BLOCKED) return count;
    if (!latest) report(undefined, false);
    return isCut && flags & MSG_TRUNC ? length : count;
  };
  return receive(thread, socket, vectors, read, {
    nonBlocking,
    whole: isStream && !peeks && (flags & MSG_WAITALL) !== 0,
  });
}

/** A message of no bytes is still a message, so there is always a vector. */
function vectorsOf(thread: Thread, { name, namelen, iov, iovlen }: ReturnType<typeof MSGHDR.read>): Vector[] {
  if (name && namelen < 0) fail(EINVAL);
  if (iovlen > MAX_VECTORS) fail(EMSGSIZE);
  const vectors = readVectors(thread, iov, iovlen);
  return vectors.length > 0 ? vectors : vector(thread, 0, 0);
}

function destination(thread: Thread, address: number, length: number): Address | undefined {
  return address && length ? readAddress(thread, address, length) : undefined;
}

/** A sender without a name has no address at all, not even a family. */
function writeSender(thread: Thread, envelope: Envelope | undefined, address: number, lengthAddress: number): void {
  if (!address) return;
  roomAt(thread, lengthAddress);
  if (envelope?.from.length) writeAddress(thread, envelope.from, address, lengthAddress);
  else answer(thread, lengthAddress, 0);
}

export const sendto: Handler = (thread, fd, address, length, flags, name, nameLength) =>
  sendVectors(
    thread,
    socketOf(thread, fd),
    vector(thread, address, length),
    flags,
    destination(thread, name, nameLength),
  );

export const sendmsg: Handler = (thread, fd, address, flags) => {
  const socket = socketOf(thread, fd);
  const header = MSGHDR.read(thread, address);
  const vectors = vectorsOf(thread, header);
  const to = destination(thread, header.name, Math.min(header.namelen, MAX_ADDRESS_SIZE));
  return sendVectors(thread, socket, vectors, flags, to, readControl(thread, header.control, header.controllen));
};

export const recvfrom: Handler = (thread, fd, address, length, flags, name, nameLength) =>
  receiveVectors(thread, socketOf(thread, fd), vector(thread, address, length), flags, (envelope) =>
    writeSender(thread, envelope, name, nameLength),
  );

export const recvmsg: Handler = (thread, fd, address, flags) => {
  const socket = socketOf(thread, fd);
  const header = MSGHDR.read(thread, address);
  const field = (name: keyof typeof header): number => address + MSGHDR.offsetOf(thread.abi, name);
  return receiveVectors(thread, socket, vectorsOf(thread, header), flags, (envelope, isCut) => {
    writeSender(thread, envelope, header.name, field("namelen"));
    const control = new ControlWriter(thread, header.control, header.controllen);
    if (envelope && socket.passesCredentials) control.addCredentials(envelope);
    if (envelope) control.addFiles(envelope.files, (flags & MSG_CMSG_CLOEXEC) !== 0);
    writeLong(thread, field("controllen"), control.used);
    const losses = (isCut ? MSG_TRUNC : 0) | (control.isTruncated ? MSG_CTRUNC : 0);
    answer(thread, field("flags"), losses | (flags & MSG_CMSG_CLOEXEC));
  });
};
