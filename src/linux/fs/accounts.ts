import { O_RDONLY, R_OK, S_IFREG } from "../abi/files/constants.js";
import { GID, UID } from "../abi/identity.js";
import { decodeBytes } from "../abi/user-memory.js";
import { unlessRefused } from "./base/refusal.js";
import type { Mounts } from "./mounts.js";
import { RegularFile } from "./open/regular-file.js";
import type { Generator } from "./special/generated.js";
import type { Entry } from "./tree/entry.js";

/** A longer list is left as it is. */
const MAX_LIST_SIZE = 1 << 20;

const ACCOUNTS = [
  { path: "/etc/passwd", id: UID, line: `guest:x:${UID}:${GID}:guest:/tmp:/bin/sh\n` },
  { path: "/etc/group", id: GID, line: `guest:x:${GID}:\n` },
];

/** Gives the guest's user and group a name where the system has none for them. What was granted is left alone. */
export function supplyAccounts(mounts: Mounts, make: Generator): void {
  if ((mounts.find(mounts.root, "/etc") ?? mounts.root).mount.granted) return;
  for (const { path, id, line } of ACCOUNTS) {
    const entry = mounts.find(mounts.root, path);
    const text = entry ? unlessRefused(() => readList(entry)) : "";
    if (text === undefined || text.split("\n").some((account) => account.split(":")[2] === String(id))) continue;
    const completed = text + (text === "" || text.endsWith("\n") ? "" : "\n") + line;
    mounts.mount(path, make.fixedFile(completed), { readOnly: true });
  }
}

function readList(entry: Entry): string | undefined {
  const { inode, mount } = entry;
  const { size } = inode.stat();
  if (inode.type !== S_IFREG || size > MAX_LIST_SIZE || mount.granted || !inode.permits(R_OK)) return undefined;
  const file = inode.open(entry, O_RDONLY, undefined);
  try {
    const bytes = new Uint8Array(size);
    return file instanceof RegularFile ? decodeBytes(bytes.subarray(0, file.contents.read(0, bytes))) : undefined;
  } finally {
    file.release();
  }
}
