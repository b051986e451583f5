import fs from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { O_RDONLY, O_RDWR } from "../../../src/linux/abi/files/constants.js";
import { Entry } from "../../../src/linux/fs/tree/entry.js";
import { HostDisk } from "../../../src/linux/node/host-disk.js";
import { HostInode } from "../../../src/linux/node/host-inode.js";
import { scratchFolder } from "../../support/scratch.js";

function setUp() {
  const path = join(scratchFolder({ library: "a".repeat(4096) }), "library");
  const disk = new HostDisk();
  const reads = vi.spyOn(fs, "readSync");
  onTestFinished(() => {
    reads.mockRestore();
    disk.close();
  });
  const open = (isSteady = true, flags = O_RDONLY) => {
    const inode = HostInode.at(disk, path, isSteady);
    return inode.open(Entry.nameless(inode, path), flags).contents;
  };
  /** The first letter of the page as it is mapped, and whether the host was asked for it. */
  const look = (contents) => {
    const page = new Uint8Array(4096);
    reads.mockClear();
    const length = contents.readMapped(0, page);
    return `${length ? String.fromCharCode(page[0]) : "nothing"}, ${reads.mock.calls.length ? "read" : "kept"}`;
  };
  return { path, open, look };
}

test("pages of a sysroot's file are kept from its second opening on, and those of a granted one never", () => {
  const { open, look } = setUp();
  expect([open(), open(), open(), open(false)].map(look)).toEqual(["a, read", "a, read", "a, kept", "a, read"]);
});

test("a mapping sees what the guest does to the file by another path", () => {
  const { open, look } = setUp();
  const mapped = [open(), open()][1];
  look(mapped);
  open(false, O_RDWR).write(0, Buffer.from("b"));
  expect(look(mapped)).toBe("b, read");
  const later = [open(), open()][1];
  look(later);
  open(false, O_RDWR).resize(0);
  expect(look(later)).toBe("nothing, read");
});

test("a new opening sees what the host has done to the file", () => {
  const { path, open, look } = setUp();
  [open(), open()].map(look);
  const changedAt = () => fs.statSync(path, { bigint: true }).ctimeNs;
  for (const before = changedAt(); changedAt() === before; ) fs.writeFileSync(path, "c".repeat(4096));
  expect(look(open())).toBe("c, read");
});
