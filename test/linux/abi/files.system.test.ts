import { describe, expect, test } from "vitest";
import * as constants from "../../../src/linux/abi/files/constants.js";
import { I386_FILES } from "../../../src/linux/abi/files/i386.js";
import { M68K_FILES } from "../../../src/linux/abi/files/m68k.js";
import { O32_FILES } from "../../../src/linux/abi/files/o32.js";
import { IOVEC, MSGHDR, POLLFD, STATX, WINSIZE } from "../../../src/linux/abi/files/structures.js";
import * as termios from "../../../src/linux/abi/files/termios.js";
import { X86_64_FILES } from "../../../src/linux/abi/files/x86-64.js";
import { execute } from "../../support/commands.js";
import { triple } from "../../support/compile.js";

const HEADERS =
  "asm/bitsperlong asm/fcntl asm/ioctls asm/poll asm/stat asm/statfs asm/termios linux/eventpoll linux/stat".split(" ");

const TERMINAL_FIELDS = {
  input: "c_iflag",
  output: "c_oflag",
  control: "c_cflag",
  local: "c_lflag",
  characters: "c_cc",
  inputSpeed: "c_ispeed",
  outputSpeed: "c_ospeed",
};

/** How Linux names the fields of a structure: by a prefix, or otherwise. */
const FIELD_NAMES = [
  [/^statx/, (name) => `stx_${name.replace(/time$/, "time.tv_sec").replace("_nsec", ".tv_nsec")}`],
  [/^statfs/, (name) => `f_${name}`],
  [/^stat/, (name) => (name === "short_ino" ? "__st_ino" : `st_${name}`)],
  [/^flock/, (name) => `l_${name}`],
  [/^termio/, (name) => TERMINAL_FIELDS[name]],
  [/^winsize/, (name) => `ws_${name}`],
  [/^iovec/, (name) => `iov_${name}`],
  [/^msghdr/, (name) => `msg_${name}`],
  [/./, (name) => name],
];

function layoutClaims(model, structures) {
  return Object.entries(structures).flatMap(([type, struct]) => {
    const [, fieldName] = FIELD_NAMES.find(([pattern]) => pattern.test(type));
    const fields = struct
      .layout(model)
      .fields.flatMap(({ name, offset, size }) => [
        `__builtin_offsetof(struct ${type}, ${fieldName(name)}) == ${offset}`,
        `sizeof((struct ${type} *)0)->${fieldName(name)} == ${size}`,
      ]);
    return [`sizeof(struct ${type}) == ${struct.size(model)}`, ...fields];
  });
}

/** Those that need nothing of an ABI but its word size and alignment, and `others`. */
function expectLayouts(arch, model, { statfs, flock, termio, termios, termios2 }, others) {
  const shared = { statx: STATX, pollfd: POLLFD, winsize: WINSIZE };
  const claims = layoutClaims(model, { ...shared, statfs, flock, termio, termios, termios2, ...others });
  expect(refute(arch, HEADERS, claims)).toBe("");
  expect(refute(arch, ["sys/socket"], layoutClaims(model, { iovec: IOVEC, msghdr: MSGHDR }))).toBe("");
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

test("Linux's headers for x86-64 agree with our structures", () => {
  const { stat, epollEvent } = X86_64_FILES;
  expectLayouts("x86_64", { wordSize: 8, maxAlignment: 8 }, X86_64_FILES, { stat, epoll_event: epollEvent });
});

describe.each([
  ["i386", I386_FILES, 4],
  ["mips", O32_FILES, 8],
  ["m68k", M68K_FILES, 2],
])("Linux's headers for %s agree with our", (arch, abi, maxAlignment) => {
  test("structures", () => {
    const { stat, stat64, statfs64, flock64, epollEvent } = abi;
    expectLayouts(arch, { wordSize: 4, maxAlignment }, abi, {
      stat,
      stat64,
      statfs64,
      flock64,
      epoll_event: epollEvent,
    });
  });

  test("flags and numbers", () => {
    const claims = [
      ...valueClaims(constants, /^O_(?!SYNC|TMPFILE)/, (flag) => abi.openFlags.toGuest(flag)),
      `O_SYNC == ${abi.openFlags.toGuest(constants.O_SYNC | constants.O_DSYNC)}`,
      `O_TMPFILE == ${abi.openFlags.toGuest(constants.O_TMPFILE | constants.O_DIRECTORY)}`,
      ...valueClaims(constants, /^POLL(?!WRNORM)/, (event) => abi.pollEvents.toGuest(event)),
      ...valueClaims(termios, /^(ISIG|ICANON|ECHO|NOFLSH|TOSTOP|IEXTEN)/, (mode) => abi.localModes.toGuest(mode)),
      ...valueClaims(
        termios,
        /^(ISTRIP|I..CR|INLCR|ICRNL|IXON|IXANY|IUTF8|OPOST|ONLCR|CBAUD|BOTHER|CS8|CREAD|PARENB)$/,
      ),
      ...valueClaims(termios, /^V/, (index) => abi.controlCharacters.indexOf(index)),
      ...valueClaims(abi.ioctls, /./),
      ...valueClaims(abi.constants, /^F_/),
    ];
    expect(refute(arch, HEADERS, claims)).toBe("");
    expect(refute(arch, ["sys/socket", "asm/socket"], valueClaims(abi.constants, /^SO/))).toBe("");
  });
});
