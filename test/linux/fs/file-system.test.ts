import { describe, expect, test } from "vitest";
import {
  O_CREAT,
  O_LARGEFILE,
  O_NOCTTY,
  O_RDONLY,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
} from "../../../src/linux/abi/files/constants.js";
import { RLIMIT_FSIZE } from "../../../src/linux/abi/limits.js";
import { SIGINT, SIGTTIN, SIGXFSZ } from "../../../src/linux/abi/signals.js";
import { BLOCKED } from "../../../src/linux/base/wait.js";
import { guestWith, outcome } from "./guest.js";

const PAGE = 4096;

describe("a file in memory", () => {
  test("stops at RLIMIT_FSIZE, with a signal only when nothing fits", () => {
    const { open, caller, limits, signals } = guestWith({});
    const file = open("/tmp/file", O_RDWR | O_CREAT);
    limits.set(RLIMIT_FSIZE, 3);
    expect([file.write(Buffer.from("abcd"), caller), signals]).toEqual([3, []]);
    expect([outcome(() => file.write(Buffer.from("d"), caller)), signals]).toEqual(["EFBIG", [SIGXFSZ]]);
  });

  // As on disks, and on tmpfs in Linux 6.5 but not 6.1.
  test("of 2 GiB is not opened, nor emptied, without O_LARGEFILE", () => {
    const { open, caller } = guestWith({});
    const file = open("/tmp/file", O_RDWR | O_CREAT | O_LARGEFILE);
    file.resize(2 ** 31, caller);
    expect(outcome(() => open("/tmp/file", O_WRONLY | O_TRUNC))).toBe("EOVERFLOW");
    expect(file.stat().size).toBe(2 ** 31);
  });

  test("refuses to page in what could never be written back", () => {
    const { open, caller, files } = guestWith({ maxFileBytes: 2 * PAGE });
    const file = open("/tmp/file", O_RDWR | O_CREAT);
    file.resize(2 * PAGE, caller);
    const mapped = files.mappable(files.install(caller, file, false), true);
    expect([0, PAGE].map((position) => mapped.read(position, new Uint8Array(PAGE)))).toEqual([PAGE, 0]);
  });

  test("gives back its room once its last name, descriptor and mapping have gone", () => {
    const { open, caller, files, system, unlink } = guestWith({});
    const before = system.store.used;
    const file = open("/tmp/file", O_RDWR | O_CREAT);
    file.write(new Uint8Array(PAGE), caller);
    const fd = files.install(caller, file, false);
    const mapped = files.mappable(fd, true);
    unlink("/tmp/file");
    files.descriptors.close(fd);
    expect(system.store.used).toBe(before + PAGE);
    mapped.release();
    expect(system.store.used).toBe(before);
  });

  test("cannot be written while it runs", () => {
    const guest = guestWith({ files: { "/tmp/program": "code" } });
    const running = guest.files.openProgram(guest.caller, "/tmp/program");
    expect([guest.write("/tmp/program"), guest.read("/tmp/program")]).toEqual(["ETXTBSY", "code"]);
    running.release();
    expect(guest.write("/tmp/program")).toBe("ok");
  });
});

test("/proc shows the tasks as they are now", () => {
  const guest = guestWith({});
  expect(guest.read("/proc/self/cmdline")).toBe("example\0-v\0");
  expect(guest.list("/proc/self/fd")).toEqual(["0", "1", "2"]);
  guest.caller.state = "stopped";
  expect(guest.read("/proc/100/task/100/stat")).toMatch(/^100 \(example\) T 1 100 1 /);
  expect(guest.read("/proc/101/stat")).toBe("ENOENT");
});

describe("a controlling terminal", () => {
  function session() {
    const guest = guestWith({});
    guest.caller.process.session = guest.caller.process.pid;
    const master = guest.open("/dev/ptmx", O_RDWR | O_NOCTTY);
    master.terminal.locked = false;
    return { ...guest, master, slave: guest.open("/dev/pts/0", O_RDONLY) };
  }

  test("edits lines and sends signals", () => {
    const { master, slave, caller, signals } = session();
    const line = Buffer.alloc(9);
    master.write(Buffer.from("lost\x03ab\x7f"));
    expect([slave.read(line, caller), signals]).toEqual([BLOCKED, [SIGINT]]);
    master.write(Buffer.from("c\r"));
    expect(line.toString("utf8", 0, slave.read(line, caller))).toBe("ac\n");
  });

  test("stops a reader in the background, unless nobody could continue it", () => {
    const { master, slave, caller, signals } = session();
    const read = () => outcome(() => slave.read(Buffer.alloc(1), caller));
    master.terminal.foregroundGroup = 200;
    caller.process.isGroupOrphaned = true;
    expect([read(), signals]).toEqual(["EIO", []]);
    caller.process.isGroupOrphaned = false;
    expect([read(), signals]).toEqual(["ERESTARTSYS", [SIGTTIN]]);
  });
});
