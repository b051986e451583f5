/** The sockaddr_un of a call, and the socket that it names. */

import { READ } from "../../../cpu/index.js";
import { EADDRINUSE, EINVAL, fail } from "../../abi/errno.js";
import { AT_FDCWD, S_IFSOCK, W_OK } from "../../abi/files/constants.js";
import { ADDRESS_FAMILY } from "../../abi/files/structures.js";
import { concatenate, decodeBytes } from "../../abi/user-memory.js";
import type { Socket } from "../../fs/sockets/socket.js";
import { createAt } from "../../fs/tree/names.js";
import { Walk } from "../../fs/tree/walk.js";
import type { Thread } from "../../tasks/thread.js";
import { answer } from "./arguments.js";
import { AF_UNIX, roomAt } from "./socket-arguments.js";

export const MAX_ADDRESS_SIZE = 128;
const FAMILY_SIZE = 2;
const MAX_NAME_SIZE = 108;

export interface Address {
  /** Undefined if the address is too short to have one. */
  readonly family: number | undefined;
  readonly bytes: Uint8Array;
}

export function readAddress(thread: Thread, address: number, length: number): Address {
  if (length < 0 || length > MAX_ADDRESS_SIZE) fail(EINVAL);
  if (length < FAMILY_SIZE) return { family: undefined, bytes: new Uint8Array(0) };
  const { family } = ADDRESS_FAMILY.read(thread, address);
  return { family, bytes: readCopy(thread, address + FAMILY_SIZE, length - FAMILY_SIZE) };
}

function readCopy({ memory }: Thread, address: number, length: number): Uint8Array {
  return length > 0 ? memory.range(address, length, READ).slice() : new Uint8Array(0);
}

/** The length that it gives is the whole address's, even if only part fits. */
export function writeAddress(thread: Thread, name: Uint8Array, address: number, lengthAddress: number): number {
  const bytes = concatenate([ADDRESS_FAMILY.pack(thread.abi, { family: AF_UNIX }), name]);
  thread.memory.write(address, bytes.subarray(0, roomAt(thread, lengthAddress)));
  return answer(thread, lengthAddress, bytes.length);
}

/** A path's name ends with one zero, whatever was given. An abstract name has no path. */
function parse({ family, bytes }: Address): { name: Uint8Array; path?: string } {
  if (family !== AF_UNIX || bytes.length === 0 || bytes.length > MAX_NAME_SIZE) fail(EINVAL);
  if (bytes[0] === 0) return { name: bytes };
  const path = bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
  return { name: concatenate([path], 1), path: decodeBytes(path) };
}

export function bindTo(thread: Thread, socket: Socket, address: Address): void {
  const { files } = thread;
  const { sockets } = files.system;
  if (address.family === AF_UNIX && address.bytes.length === 0) {
    sockets.bindAutomatically(socket);
    return;
  }
  const { name, path } = parse(address);
  const place = path === undefined ? undefined : files.locate(thread, AT_FDCWD, path);
  if (place?.entry) fail(EADDRINUSE);
  if (socket.name.length > 0) fail(EINVAL);
  sockets.bind(socket, name, place && createAt(place, S_IFSOCK | files.masked(socket.stat().mode)).inode);
}

/** Checks the address now, and looks it up at each call of the result. */
export function targetOf(thread: Thread, { type }: Socket, address: Address): () => Socket {
  const { name, path } = parse(address);
  return () => {
    const { files } = thread;
    // No grant leads to a socket of the host's, so a miss here is not one to hint at.
    const walk = new Walk(files.system.root, thread);
    const file = path === undefined ? undefined : walk.find(files.directories.cwd, path, true).inode;
    file?.require(W_OK);
    return files.system.sockets.find(type, name, file);
  };
}
