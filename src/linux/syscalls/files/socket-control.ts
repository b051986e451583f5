/** The control messages of sendmsg and recvmsg: descriptors and credentials. */

import { WRITE } from "../../../cpu/index.js";
import { EINVAL, ENOBUFS, EPERM, fail } from "../../abi/errno.js";
import { CMSGHDR, UCRED } from "../../abi/files/structures.js";
import { GID, UID } from "../../abi/identity.js";
import { concatenate, packWords, readWords } from "../../abi/user-memory.js";
import { unlessRefused } from "../../fs/base/refusal.js";
import type { Envelope } from "../../fs/sockets/inbox.js";
import type { Extras } from "../../fs/sockets/socket.js";
import type { OpenFile } from "../../fs/tree/open-file.js";
import type { Thread } from "../../tasks/thread.js";

const SCM_RIGHTS = 1;
const SCM_CREDENTIALS = 2;
const SCM_MAX_FD = 253;
const FD_SIZE = 4;
/** The usual net.core.optmem_max. */
const MAX_CONTROL_SIZE = 20480;
/** The user and group of a message that came without credentials. */
const NOBODY = 65534;

function aligned({ abi }: Thread, length: number): number {
  return Math.ceil(length / abi.wordSize) * abi.wordSize;
}

export function readControl(thread: Thread, address: number, size: number): Extras {
  if (size > MAX_CONTROL_SIZE) fail(ENOBUFS);
  const { abi, memory } = thread;
  const headerSize = CMSGHDR.size(abi);
  const files: OpenFile[] = [];
  let hasCredentials = false;
  for (let at = 0; at + headerSize <= size; ) {
    const { len, level, type } = CMSGHDR.read(thread, address + at);
    if (len < headerSize || len > size - at) fail(EINVAL);
    const [data, length] = [address + at + headerSize, len - headerSize];
    at += aligned(thread, len);
    if (level !== abi.files.constants.SOL_SOCKET) continue;
    if (type === SCM_RIGHTS) {
      const count = Math.floor(length / FD_SIZE);
      if (files.length + count > SCM_MAX_FD) fail(EINVAL);
      for (const fd of readWords(memory, data, count)) files.push(thread.files.descriptors.descriptor(fd).file);
    } else {
      if (type !== SCM_CREDENTIALS || length !== UCRED.size(abi)) fail(EINVAL);
      const { pid, uid, gid } = UCRED.read(thread, data);
      if ((uid | 0) === -1 || (gid | 0) === -1) fail(EINVAL);
      if (pid !== thread.process.pid || uid !== UID || gid !== GID) fail(EPERM);
      hasCredentials = true;
    }
  }
  return { files, hasCredentials };
}

/** Fills the control buffer of one recvmsg. */
export class ControlWriter {
  used: number = 0;
  isTruncated: boolean = false;
  private readonly size: number;

  constructor(
    private readonly thread: Thread,
    private readonly address: number,
    size: number,
  ) {
    this.size = thread.memory.accessible(address, Math.min(size, MAX_CONTROL_SIZE), WRITE);
  }

  addCredentials({ pid }: Envelope): void {
    const ids = pid ? { uid: UID, gid: GID } : { uid: NOBODY, gid: NOBODY };
    this.add(SCM_CREDENTIALS, UCRED.pack(this.thread.abi, { pid, ...ids }));
  }

  /** Those that get no room or no descriptor are lost. */
  addFiles(files: readonly OpenFile[], closeOnExec: boolean): void {
    const { thread } = this;
    const fds: number[] = [];
    for (const file of files.slice(0, Math.max(0, Math.floor(this.room / FD_SIZE)))) {
      const fd = unlessRefused(() => thread.files.install(thread, file.retain(), closeOnExec));
      if (fd === undefined) break;
      fds.push(fd);
    }
    this.isTruncated ||= fds.length < files.length;
    if (fds.length > 0) this.add(SCM_RIGHTS, packWords(fds, thread.abi.littleEndian));
  }

  /** For the data of one more message. Negative if not even its header fits. */
  private get room(): number {
    return this.size - this.used - CMSGHDR.size(this.thread.abi);
  }

  private add(type: number, data: Uint8Array): void {
    const { thread, room } = this;
    const { abi } = thread;
    this.isTruncated ||= room < data.length;
    if (room < 0) return;
    const part = data.subarray(0, room);
    const len = CMSGHDR.size(abi) + part.length;
    const header = CMSGHDR.pack(abi, { len, level: abi.files.constants.SOL_SOCKET, type });
    thread.memory.write(this.address + this.used, concatenate([header, part]));
    this.used = Math.min(this.size, this.used + aligned(thread, len));
  }
}
