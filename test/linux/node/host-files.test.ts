import { appendFileSync, readFileSync, statSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { O_APPEND, O_RDWR, O_TRUNC, SEEK_SET } from "../../../src/linux/abi/files/constants.js";
import { mappable } from "../../../src/linux/fs/open/mappable.js";
import { scratchFolder } from "../../support/scratch.js";
import { guestWith } from "../fs/guest.js";

function granted() {
  const folder = scratchFolder({ file: "abcdef" });
  const guest = guestWith({ directories: [{ host: folder, guest: "/data" }] });
  return { folder, guest, onHost: () => readFileSync(`${folder}/file`, "utf8") };
}

test("a write goes to its position once O_APPEND is taken off", () => {
  const { guest, onHost } = granted();
  const file = guest.open("/data/file", O_RDWR | O_APPEND);
  file.write(Buffer.from("g"), guest.caller);
  file.flags &= ~O_APPEND;
  file.seek(0, SEEK_SET);
  file.write(Buffer.from("XY"), guest.caller);
  expect(onHost()).toBe("XYcdefg");
});

test("a mapping of a file opened for appending is written back in place", () => {
  const { guest, onHost } = granted();
  mappable(guest.open("/data/file", O_RDWR | O_APPEND)).write(0, Buffer.from("X"));
  expect(onHost()).toBe("Xbcdef");
});

test("appending overwrites nothing that the host adds at the same moment", () => {
  const { folder, guest, onHost } = granted();
  const file = guest.open("/data/file", O_RDWR | O_APPEND);
  const stale = file.stat();
  appendFileSync(`${folder}/file`, "host");
  file.contents.stat = () => stale;
  file.write(Buffer.from("guest"), guest.caller);
  expect(onHost()).toBe("abcdefhostguest");
});

test("opening a removed file again leaves the one that took its name alone", () => {
  const { guest, onHost } = granted();
  const fd = guest.files.install(guest.caller, guest.open("/data/file", O_RDWR), false);
  guest.unlink("/data/file");
  guest.write("/data/file", "new");
  expect(guest.open(`/proc/self/fd/${fd}`, O_RDWR | O_TRUNC).stat()).toMatchObject({ size: 0, nlink: 0 });
  expect(onHost()).toBe("new");
});

test("the guest starts with the host's umask, which then no longer applies", () => {
  const before = process.umask(0o077);
  onTestFinished(() => process.umask(before));
  const { folder, guest } = granted();
  expect(guest.files.directories.umask).toBe(0o077);
  guest.files.directories.umask = 0o002;
  guest.write("/data/made");
  guest.mkdir("/data/folder");
  expect(["made", "folder"].map((name) => statSync(`${folder}/${name}`).mode & 0o777)).toEqual([0o664, 0o755]);
});
