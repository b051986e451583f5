import { EADDRINUSE, ECONNREFUSED, EPROTOTYPE, fail } from "../../abi/errno.js";
import { encodeText } from "../../abi/user-memory.js";
import type { Store } from "../base/store.js";
import type { Inode } from "../tree/inode.js";
import { FilesInFlight } from "./in-flight.js";
import type { Socket, SocketType } from "./socket.js";

const AUTOMATIC_NAMES = 0x100000;

/** What the sockets of one run share. A name leads only to a socket bound here, so never to one of the host's. */
export class SocketDomain {
  readonly inFlight: FilesInFlight = new FilesInFlight();
  /** Those that wait for room in a socket that does not have them as its peer. */
  readonly stalled: Set<Socket> = new Set();
  private readonly bound = new Map<Inode | string, Socket>();
  private nextAutomatic: number = 0;

  constructor(readonly store: Store) {}

  /** Without a `file`, the name is abstract. */
  bind(socket: Socket, name: Uint8Array, file?: Inode): void {
    const key = file ?? abstractKey(socket.type, name);
    if (this.bound.has(key)) fail(EADDRINUSE);
    this.bound.set(key, socket);
    socket.name = name;
    socket.onClose(() => this.bound.delete(key));
  }

  /** Gives a socket that has no name an abstract one of five hexadecimal digits. */
  bindAutomatically(socket: Socket): void {
    while (socket.name.length === 0) {
      const name = encodeText(`\0${(this.nextAutomatic++ % AUTOMATIC_NAMES).toString(16).padStart(5, "0")}`);
      if (!this.bound.has(abstractKey(socket.type, name))) this.bind(socket, name);
    }
  }

  find(type: SocketType, name: Uint8Array, file?: Inode): Socket {
    const socket = this.bound.get(file ?? abstractKey(type, name)) ?? fail(ECONNREFUSED);
    return socket.type === type ? socket : fail(EPROTOTYPE);
  }

  wakeStalled(): void {
    if (this.stalled.size === 0) return;
    const sockets = [...this.stalled];
    this.stalled.clear();
    for (const socket of sockets) socket.queue.wake();
  }
}

/** Each type has abstract names of its own. */
function abstractKey(type: SocketType, name: Uint8Array): string {
  return `${type} ${name.join()}`;
}
