import { onTestFinished } from "vitest";
import * as errno from "../../../src/linux/abi/errno.js";
import { AT_FDCWD, O_CREAT, O_RDONLY, O_TRUNC, O_WRONLY, S_IFDIR, S_IFLNK } from "../../../src/linux/fs/constants.js";
import { FileSystem } from "../../../src/linux/fs/index.js";
import * as names from "../../../src/linux/fs/tree/names.js";
import { openAt } from "../../../src/linux/fs/tree/open.js";
import { SharedPages } from "../../../src/linux/memory/shared-pages.js";
import { NodeFileHost } from "../../../src/linux/node/file-host.js";
import { Clock } from "../../../src/linux/time/clock.js";

/** A guest's view of its files, with no CPU. Each action gives its result, "ok", or the name of its errno. */
export function guestWith({ program, ...options }) {
  const kernel = { clock: new Clock(false), limits: { memory: 1 << 26 }, sharedPages: new SharedPages() };
  const thread = { kernel };
  const host = new NodeFileHost(program, options);
  const system = new FileSystem(kernel, options, host);
  const files = system.initialFiles();
  onTestFinished(() => system.close());

  const place = (path) => files.locate(thread, AT_FDCWD, path);
  const find = (path, follow = true) => files.find(thread, AT_FDCWD, path, follow);
  const open = (path, flags) => openAt(files, thread, AT_FDCWD, path, flags, 0o6666);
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
        return bytes.toString("utf8", 0, file.read(bytes, thread));
      }),
    write: (path, text = "written") =>
      using(path, O_WRONLY | O_CREAT | O_TRUNC, (file) => {
        const count = file.write(Buffer.from(text), thread);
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
  const reporting =
    (action) =>
    (...args) => {
      try {
        return action(...args) ?? "ok";
      } catch (error) {
        if (!(error instanceof errno.Errno)) throw error;
        return Object.entries(errno).find(([, code]) => code === error.code)[0];
      }
    };
  const guest = Object.fromEntries(Object.entries(actions).map(([name, action]) => [name, reporting(action)]));
  return { ...guest, open, caller: thread, files, host, system };
}
