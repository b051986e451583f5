/** getsockopt and setsockopt. */

import { EDOM, EINVAL, ENOPROTOOPT, EOPNOTSUPP, fail } from "../../abi/errno.js";
import type { FileAbi } from "../../abi/files/file-abi.js";
import { TIME_WITH_FRACTION, TIMEVAL64, UCRED } from "../../abi/files/structures.js";
import { GID, UID } from "../../abi/identity.js";
import { TIMEVAL } from "../../abi/time.js";
import { packWords } from "../../abi/user-memory.js";
import type { Socket } from "../../fs/sockets/socket.js";
import type { Direction } from "../../fs/tree/open-file.js";
import type { Handler } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { answer } from "./arguments.js";
import { AF_UNIX, roomAt, socketOf, typeNumbers } from "./socket-arguments.js";

type Option = keyof FileAbi["constants"];
type TimeStruct = typeof TIME_WITH_FRACTION | typeof TIMEVAL64;

const MIN_BUFFERS: Record<Direction, number> = { input: 2304, output: 4608 };
/** The usual net.core.rmem_max and wmem_max. Linux doubles what it is asked for. */
const MAX_BUFFER_REQUEST = 212992;
const INT_SIZE = 4;
const NO_ID = 0xffffffff;

const SWITCHES: readonly Option[] = [
  "SO_REUSEADDR",
  "SO_DONTROUTE",
  "SO_BROADCAST",
  "SO_KEEPALIVE",
  "SO_OOBINLINE",
  "SO_PASSCRED",
];
const BUFFERS: Partial<Record<Option, Direction>> = { SO_RCVBUF: "input", SO_SNDBUF: "output" };
const TIMEOUTS: Partial<Record<Option, [Direction, TimeStruct]>> = {
  SO_RCVTIMEO_OLD: ["input", TIME_WITH_FRACTION],
  SO_SNDTIMEO_OLD: ["output", TIME_WITH_FRACTION],
  SO_RCVTIMEO_NEW: ["input", TIMEVAL64],
  SO_SNDTIMEO_NEW: ["output", TIMEVAL64],
};

/** What can be asked and not set, besides SO_PEERCRED. */
const FACTS: Partial<Record<Option, (socket: Socket, thread: Thread) => number>> = {
  SO_TYPE: (socket, thread) => typeNumbers(thread)[socket.type],
  SO_DOMAIN: () => AF_UNIX,
  SO_PROTOCOL: () => 0,
  SO_ACCEPTCONN: (socket) => Number(socket.listens),
  SO_ERROR: (socket, { abi }) => abi.conventions.errnos.toGuest(socket.takeError()),
};

function optionOf({ abi }: Thread, level: number, number: number): Option | undefined {
  const { constants } = abi.files;
  if (level !== constants.SOL_SOCKET) fail(EOPNOTSUPP);
  return (Object.keys(constants) as Option[]).find((name) => name.startsWith("SO_") && constants[name] === number);
}

function optionValue(thread: Thread, socket: Socket, option: Option): Uint8Array {
  const { abi } = thread;
  if (option === "SO_PEERCRED") {
    const pid = socket.peerPid;
    return UCRED.pack(abi, pid ? { pid, uid: UID, gid: GID } : { pid, uid: NO_ID, gid: NO_ID });
  }
  const [timeout, buffer] = [TIMEOUTS[option], BUFFERS[option]];
  if (timeout) return timeout[1].pack(abi, TIMEVAL.split(socket.timeouts[timeout[0]] ?? 0));
  const value = buffer
    ? socket.buffers[buffer]
    : (FACTS[option]?.(socket, thread) ?? Number(socket.switches.has(option)));
  return packWords([value], abi.littleEndian);
}

/** Zero means no timeout, and less than that no waiting. */
function readTimeout(thread: Thread, struct: TimeStruct, address: number, length: number): number | undefined {
  if (length < struct.size(thread.abi)) fail(EINVAL);
  const { seconds, fraction } = struct.read(thread, address);
  if (fraction < 0 || fraction >= 1e6) fail(EDOM);
  return seconds < 0 ? 0 : seconds * 1000 + fraction / 1000 || undefined;
}

export const getsockopt: Handler = (thread, fd, level, number, address, lengthAddress) => {
  const socket = socketOf(thread, fd);
  const option = optionOf(thread, level, number);
  const room = roomAt(thread, lengthAddress);
  const value = optionValue(thread, socket, option ?? fail(ENOPROTOOPT)).subarray(0, room);
  thread.memory.write(address, value);
  return answer(thread, lengthAddress, value.length);
};

export const setsockopt: Handler = (thread, fd, level, number, address, length) => {
  if (length < 0) return -EINVAL;
  const socket = socketOf(thread, fd);
  const option = optionOf(thread, level, number);
  if (length < INT_SIZE) return -EINVAL;
  const value = thread.memory.read32(address);
  if (!option) return 0;
  const [timeout, buffer] = [TIMEOUTS[option], BUFFERS[option]];
  if (timeout) socket.timeouts[timeout[0]] = readTimeout(thread, timeout[1], address, length);
  else if (buffer) socket.buffers[buffer] = Math.max(MIN_BUFFERS[buffer], 2 * Math.min(value, MAX_BUFFER_REQUEST));
  else if (!SWITCHES.includes(option)) return -ENOPROTOOPT;
  else if (value) socket.switches.add(option);
  else socket.switches.delete(option);
  socket.queue.wake();
  return 0;
};
