import { describe, expect, test } from "vitest";
import * as constants from "../../../src/linux/fs/constants.js";
import * as termios from "../../../src/linux/fs/terminal/termios.js";
import { FILE_ABIS } from "../../../src/linux/syscalls/files/file-abi.js";
import { STATX } from "../../../src/linux/syscalls/files/stat.js";
import { execute } from "../../support/commands.js";
import { triple } from "../../support/compile.js";

const HEADERS =
  "asm/bitsperlong asm/fcntl asm/ioctls asm/poll asm/stat asm/statfs asm/termios linux/eventpoll linux/stat".split(" ");

/** Where Linux's name for a field is not its prefix and ours. */
const FIELD_NAMES = {
  stat64: (name) => (name === "short_ino" ? "__st_ino" : `st_${name}`),
  statx: (name) => `stx_${name.replace(/time$/, "time.tv_sec").replace("_nsec", ".tv_nsec")}`,
};

function layoutClaims(type, struct, prefix) {
  const fields = struct.fields.flatMap(({ name, offset, width }) => {
    const field = FIELD_NAMES[type]?.(name) ?? prefix + name;
    return [
      `__builtin_offsetof(struct ${type}, ${field}) == ${offset}`,
      `sizeof((struct ${type} *)0)->${field} == ${width}`,
    ];
  });
  return [`sizeof(struct ${type}) == ${struct.size}`, ...fields];
}

function valueClaims(values, pattern, toGuest = (value) => value) {
  const chosen = Object.entries(values).filter(([name]) => pattern.test(name));
  expect(chosen).not.toEqual([]);
  return chosen.map(([name, value]) => `${name} == ${toGuest(value) >>> 0}u`);
}

/** The compiler's complaints about the claims that are false. */
function refute(arch, headers, claims) {
  const includes = headers.map((header) => `#include <${header}.h>\n`);
  const input = [...includes, ...claims.map((claim) => `_Static_assert(${claim}, "${claim}");\n`)].join("");
  const aliases = ["-DO_ASYNC=FASYNC"];
  return execute(`${triple(arch)}-gcc`, ["-fsyntax-only", ...aliases, "-xc", "-"], { input }).stderr;
}

describe.each([
  ["i386", FILE_ABIS.x86],
  ["mips", FILE_ABIS.mips],
  ["m68k", FILE_ABIS.m68k],
])("Linux's headers for %s agree with our", (arch, abi) => {
  test("structures", () => {
    const prefixes = { stat: "st_", stat64: "st_", statfs: "f_", statfs64: "f_", flock: "l_", flock64: "l_" };
    const claims = [
      ...Object.entries(prefixes).flatMap(([type, prefix]) => layoutClaims(type, abi[type], prefix)),
      ...layoutClaims("statx", STATX, "stx_"),
      `__builtin_offsetof(struct epoll_event, data) == ${abi.epollDataOffset}`,
      `NCCS == ${abi.controlCharacters.length}`,
    ];
    expect(refute(arch, HEADERS, claims)).toBe("");
  });

  test("flags and numbers", () => {
    const claims = [
      ...valueClaims(constants, /^O_(?!SYNC|TMPFILE)/, (flag) => abi.openFlags.toGuest(flag)),
      `O_SYNC == ${abi.openFlags.toGuest(constants.O_SYNC | constants.O_DSYNC)}`,
      `O_TMPFILE == ${abi.openFlags.toGuest(constants.O_TMPFILE | constants.O_DIRECTORY)}`,
      ...valueClaims(constants, /^POLL(?!WRNORM)/, (event) => abi.pollEvents.toGuest(event)),
      ...valueClaims(termios, /^(ISIG|ICANON|ECHO|NOFLSH|TOSTOP|IEXTEN)/, (mode) => abi.localModes.toGuest(mode)),
      ...valueClaims(termios, /^(ISTRIP|I..CR|INLCR|ICRNL|IXON|IUTF8|OPOST|ONLCR)$/),
      ...valueClaims(termios, /^V/, (index) => abi.controlCharacters.indexOf(index)),
      ...valueClaims(abi.ioctls, /./),
      ...valueClaims(abi.constants, /^F_/),
    ];
    expect(refute(arch, HEADERS, claims)).toBe("");
    expect(refute(arch, ["sys/socket"], valueClaims(abi.constants, /^SO/))).toBe("");
  });
});
