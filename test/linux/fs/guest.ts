import { onTestFinished } from "vitest";
import * as errno from "../../../src/linux/abi/errno.js";
import {
  AT_FDCWD,
  O_CREAT,
  O_RDONLY,
  O_TRUNC,
  O_WRONLY,
  S_IFDIR,
  S_IFLNK,
} from "../../../src/linux/abi/files/constants.js";
import { FileSystem } from "../../../src/linux/fs/index.js";
import { openAt } from "../../../src/linux/fs/open-at.js";
import * as names from "../../../src/linux/fs/tree/names.js";
import { NodeFileHost } from "../../../src/linux/node/file-host.js";
import { bareMachine } from "./machine.js";

/** What `action` gives, or "ok", or the name of the errno with which it fails. */
export function outcome(action) {
  try {
    return action() ?? "ok";
  } catch (error) {
    if (!(error instanceof errno.Errno)) throw error;
    return Object.entries(errno).find(([, code]) => code === error.code)[0];
  }
}

/** A guest's view of its files, with no CPU and no kernel. Each action gives its `outcome`. */
export function guestWith({ program, ...options }) {
  const { machine, caller, ...observed } = bareMachine();
  const host = new NodeFileHost(program, options);
  const system = new FileSystem(machine, options, host);
  const files = system.initialFiles();
  caller.files = files;
  onTestFinished(() => system.close());

  const place = (path) => files.locate(caller, AT_FDCWD, path);
  const find = (path, follow = true) => files.find(caller, AT_FDCWD, path, follow);
  const open = (path, flags) => openAt(files, caller, AT_FDCWD, path, flags, 0o6666);
  function using(path, flags, use) {
    const file = open(path, flags);
    try {
      return use(file);
    } finally {
      file.release();
    }
  }
  const actions = {
    read: (path) =>
      using(path, O_RDONLY, (file) => {
        const bytes = Buffer.alloc(100);
        return bytes.toString("utf8", 0, file.read(bytes, caller));
      }),
    write: (path, text = "written") =>
      using(path, O_WRONLY | O_CREAT | O_TRUNC, (file) => {
        const count = file.write(Buffer.from(text), caller);
        return count < text.length ? count : undefined;
      }),
    list: (path) => Array.from(find(path).list(), ({ name }) => name).sort(),
    chdir: (path) => files.changeDirectory(find(path)),
    chmod: (path, mode = 0o6700) => using(path, O_RDONLY, (file) => file.change({ mode })),
    mkdir: (path) => void names.createAt(place(path), S_IFDIR | 0o755),
    symlink: (target, path) => void names.createAt(place(path), S_IFLNK | 0o777, target),
    link: (from, to) => names.linkAt(place(to), find(from, false)),
    rename: (from, to) => names.rename(place(from), place(to), true),
    unlink: (path) => names.unlinkAt(place(path)),
    rmdir: (path) => names.removeDirectoryAt(place(path)),
  };
  const guest = Object.fromEntries(
    Object.entries(actions).map(([name, action]) => [name, (...args) => outcome(() => action(...args))]),
  );
  return { ...guest, open, caller, ...observed, files, host, system };
}
