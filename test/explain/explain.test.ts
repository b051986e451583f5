import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readDump } from "../../src/explain/dump.js";
import { guess } from "../../src/explain/guess.js";
import { ExplainError, explain, releaseSpan, releases } from "../../src/explain/index.js";
import { tidy } from "../../src/explain/text.js";

const STRACE =
  "{entry_number=-1, base_addr=0xf7f8e100, limit=0x0fffff, seg_32bit=1, contents=0, read_exec_only=0, limit_in_pages=1, seg_not_present=0, useable=1}";
const BYTES = "ff ff ff ff 00 e1 f8 f7 ff ff 0f 00 51 00 00 00";

describe("one user_desc, however it is written", () => {
  test.each([
    STRACE,
    STRACE.toUpperCase(),
    STRACE.replaceAll("0x", ""),
    STRACE.replaceAll("=", " = ").replaceAll(" ", "\u00a0"),
    STRACE.replace("-1", "\u22121").replaceAll(", ", ",\r\n"),
    `[pid  4242] 12:00:01.5 set_thread_area(${STRACE}) = 0 (entry_number=12) <0.000011>`,
    `clone(child_stack=0xf7d80324, flags=CLONE_VM|CLONE_SETTLS, parent_tid=[77], tls=${STRACE}, child_tidptr=0xf7d80ba8) = 77`,
    "set_thread_area({entry_number:-1 -> 6, base_addr:0xf7f8e100, limit:1048575, seg_32bit:1, contents:0, read_exec_only:0, limit_in_pages:1, seg_not_present:0, useable:1}) = 0",
    "$1 = {entry_number = 4294967295, base_addr = 4160282880, limit = 1048575, seg_32bit = 1, contents = 0,\n  read_exec_only = 0, limit_in_pages = 1, seg_not_present = 0, useable = 1, lm = 0}",
    "struct user_desc d = { .entry_number = -1, .base_addr = 0xf7f8e100UL, .limit = 0xfffff, .seg_32bit = 1, .contents = MODIFY_LDT_CONTENTS_DATA, .limit_in_pages = true, .useable = 1 };",
    '{"entry_number": -1, "base_addr": "0xf7f8e100", "limit": 1048575, "seg_32bit": 1, "limit_in_pages": 1, "useable": 1}',
    '{"entryNumber":-1,"base":4160282880,"limit":1048575,"flags":81}',
    '{"entryNumber": -1.0, "base": 4.16028288e9, "limit": 1048575, "flags": 81e0, "useable": true}',
    "{.entry_number = - 1, /* any */ .base_addr = 0xf7f8e100 /* tcb */, .limit = 0xfffff, .flags = 0x51 // usual\n}",
    "| entry_number = -1 | base = 0xf7f8e100 | limit = 0xfffff | flags = 0x51 |",
    "[4294967295, 4160282880, 1048575, 81]",
    "[255,255,255,255,0,225,248,247,255,255,15,0,81,0,0,0]",
    "entry_number -1, base 0xf7f8e100, limit 0xfffff, flags 0x51",
    STRACE.replace("0x", "").replace("0x0fffff", "1048575"),
    `clone3({flags=CLONE_SETTLS, exit_signal=0, tls=${STRACE}} => {parent_tid=[5]}, 88) = 5`,
    BYTES,
    BYTES.toUpperCase().replaceAll(" ", ""),
    BYTES.replaceAll(" ", ":"),
    BYTES.replace(/(\w\w) ?/g, "\\x$1"),
    BYTES.replace(/(\w\w) ?/g, "0x$1, "),
    "ffffffff 00e1f8f7 ffff0f00 51000000",
    "fff fffff00e 1f8f7ffff0f00510 00000",
    "ffffffff f7f8e100 000fffff 00000051",
    "fffffffff7f8e100000fffff00000051",
    "-1 0xf7f8e100 0xfffff 0x51",
    "-1 4160282880 1048575 81",
    "(gdb) x/4wx $ebx\n0xffffd0a0:\t0xffffffff\t0xf7f8e100\t0x000fffff\t0x00000051\n(gdb) ",
    "FFFFD0A0:    FFFFFFFF    F7F8E100    000FFFFF    00000051",
    "0x804c020 <desc>:\t0xff\t0xff\t0xff\t0xff\t0x00\t0xe1\t0xf8\t0xf7\n0x804c028 <desc+8>:\t0xff\t0xff\t0x0f\t0x00\t0x51\t0x00\t0x00\t0x00",
    "0x7fffffffe3a0: 0xf7f8e100ffffffff 0x00000051000fffff",
    "00000000: ffff ffff 00e1 f8f7 ffff 0f00 5100 0000  ............Q...",
    "00000000  ff ff ff ff 00 e1 f8 f7  ff ff 0f 00 51 00 00 00  |............Q...|\n00000010",
    "0000000 ffff ffff e100 f7f8 ffff 000f 0051 0000\n0000020",
    `\`\`\`\n\ufeff\x1b[34m${BYTES}\x1b[m\u200b\n\`\`\``,
  ])("%j", (input) => {
    expect(explain(input)).toMatchObject({ kind: "user_desc", fields: { bytes: BYTES } });
  });
});

test.each([
  ...[
    "0x00dff3000000ffff",
    "DFF3000000FFFF",
    "0x00dff300_0000ffff",
    "00dff300`0000ffff",
    "ff ff 00 00 00 f3 df 00",
    "ffff000000f3df00",
    "0x0000ffff 0x00dff300",
    "00dff300 0000ffff",
    "ffff 0000 f300 00df",
  ].map((input) => [input, "descriptor", { descriptor: "0x00dff3000000ffff", accessed: 1 }]),
  ...[
    "0x63",
    "63",
    "0X 63",
    "0063",
    "63h",
    "0x00000063",
    "0x0000000000000063",
    "gs  0x63  99",
    "GS: 0063",
    "$1 = 99",
    "$2 = 0x63",
  ].map((input) => [input, "selector", { index: 12, table: "GDT", privilege: 3 }]),
  ["f", "selector", { index: 1, table: "LDT" }],
  ["c 1000 ffff 51", "user_desc", { entry_number: 12, limit: "0xffff" }],
  ...["0x7c03e83b", "7C03 E83B", "7c 03 e8 3b", "3b e8 03 7c", "3be8037c", "  400580:\t7c03e83b \trdhwr\tv1,$29"].map(
    (input) => [input, "rdhwr", { encoding: "MIPS", destination: 3, source: 29 }],
  ),
  ...["007d 6b3c", "0x7d6b3c", "7d 00 3c 6b"].map((input) => [
    input,
    "rdhwr",
    { encoding: "microMIPS", destination: 3, source: 29 },
  ]),
])("%j is a %s", (input, kind, fields) => {
  expect(explain(input)).toMatchObject({ kind, fields });
});

describe("summaries", () => {
  test.each([
    [
      BYTES,
      "A user_desc for a 32-bit read/write data segment at 0xf7f8e100, covering 4 GiB (offsets 0x0 to 0xffffffff)",
    ],
    [
      "c 1000 fff a",
      "A user_desc for a 16-bit read-only expand-down data segment at 0x1000, covering 60 KiB (offsets 0x1000 to 0xffff)",
    ],
    ["c 0 0 28", "A user_desc that asks for its entry to be cleared"],
    [
      "0x00affb000000ffff",
      "A descriptor for a 64-bit execute/read code segment at 0x0, covering 4 GiB (offsets 0x0 to 0xffffffff)",
    ],
    ["0000000000000000", "A descriptor of zeros: a free slot"],
    ["0x00008b0030000067", "A system descriptor of type 11 (a gate, a TSS or an LDT)"],
    ["0", "A null selector"],
    ["7c09103b", "rdhwr $9, $2: reads the cycle counter into t1"],
  ])("%s", (input, summary) => {
    expect(explain(input).summary).toBe(summary);
  });
});

describe("verdicts", () => {
  const on = (kernel, input) =>
    explain(input)
      .verdicts.filter((verdict) => verdict.kernel === kernel)
      .map((verdict) => `${releaseSpan(verdict)}: ${verdict.text}`);

  test("the zero descriptor", () => {
    expect(on("32-bit x86", "ffffffff 0 0 0")).toEqual([
      "2.5.32 to 3.18: stored in slot 6 (selector 0x33) as 0x0000f20000000000",
      "from 3.19: clears slot 6",
    ]);
  });

  test("a code segment is refused by set_thread_area and not by modify_ldt", () => {
    const code = "{entry_number=12, base_addr=0, limit=1, seg_32bit=1, contents=2}";
    expect(on("64-bit x86", code).at(-1)).toBe("from 3.19: EINVAL: a slot cannot hold a code segment");
    expect(on("64-bit x86", `modify_ldt(17, ${code}, 16) = 0`).at(-1)).toBe(
      "from 4.15: stored in LDT entry 12 (selector 0x67) as 0x0040fb0000000001",
    );
  });

  test("a selector depends on the kernel's width", () => {
    expect(on("32-bit x86", "0x33")).toEqual(["from 2.5.32: the first TLS slot, once set_thread_area has filled it"]);
    expect(on("64-bit x86", "0x33")).toEqual(["from 2.5.43: the 64-bit user code segment"]);
  });

  test("the CPU's number came to 32-bit kernels late", () => {
    expect(on("32-bit x86", "0xe3").at(-1)).toBe("from 6.3: the segment whose limit is the CPU's number");
  });

  test("rdhwr of an unknown register", () => {
    expect(explain("7c03383b").verdicts).toMatchObject([
      { lastRelease: "3.9", error: "SIGILL" },
      { firstRelease: "3.10", lastRelease: null, outcome: "skipped" },
    ]);
  });

  test("a kernel's own descriptor has none", () => {
    expect(explain("00cf9a000000ffff")).toMatchObject({
      verdicts: [],
      notes: ["No user_desc makes a segment of privilege 0."],
    });
  });
});

test.each([
  ["12 0x1000 0xfffff 0x51", "c 1000 fffff 51"],
  ["[12, 4096, 65535, 81]", "c 1000 ffff 51"],
  ["{.entry_number = 12, .base_addr = NULL, .limit = 1}", "c 00000000 1 0"],
  ["Selector: 0x63", "63"],
  [".word 0x7c03e83b", "7c03e83b"],
  ["rdhwr $3,$29", "7c03e83b"],
  ["RDHWR a0, hwr_ulr", "7c04e83b"],
])("%j is %j", (input, plain) => {
  expect(explain(input).fields).toEqual(explain(plain).fields);
});

test.each(["00006b3c", "63 00", "0x0040f300 0x0040f200"])(
  "%j is ambiguous, and each spelling offered is not",
  (input) => {
    let message;
    try {
      explain(input);
    } catch (error) {
      message = error.message;
    }
    expect(message).toMatch(/^this is ambiguous: it could be .+ or .+/);
    const readings = [...message.matchAll(/write "(.+?)"/g)].map(([, spelling]) =>
      JSON.stringify(explain(spelling).fields),
    );
    expect(new Set(readings).size).toBeGreaterThan(1);
  },
);

test.each([
  [" \n", /nothing to explain/],
  ["hello", /"hello" is not a hexadecimal number/],
  ["0xdeadbeef", /not an rdhwr instruction/],
  [BYTES.slice(3), /15 bytes/],
  ["set_thread_area(0xffd0a0) = 0", /only an address/],
  [`${STRACE}\n${STRACE}`, /one user_desc at a time/],
  ["set_thread_area({entry_number:-1 -> 6, base_addr:0x1000, limit:1048575, ...}) = 0", /abbreviated/],
  [STRACE.replace("useable", "usable"), /no field "usable"/],
  [STRACE.replace("contents=0", "contents=4"), /contents is "4", but must be a number from 0 to 3/],
  [STRACE.replace("0xf7", "0x1f7"), /base_addr is/],
  ...["entry_number", "base", "limit", "flags", "lm"].map((name) => [
    JSON.stringify({ entry_number: 6, [name]: null }),
    /^\w+ is null; give a number/,
  ]),
  ["{.entry_number = NULL}", /entry_number is "null"/],
  ['{"limit": true}', /limit is "true"/],
  ['{"limit": 1, "contents": true}', /contents is "true"/],
  ['{"limit": 1.5}', /limit is "1.5"/],
  ["{.limit = MODIFY_LDT_CONTENTS_CODE}", /limit is "modify/],
  ["{.limit = 1 << 12, .useable = 1}", /limit is "1 << 12"/],
  ["{.limit = 4096 - 1}", /limit is "4096 - 1"/],
  ['{"limit": "1,048,575"}', /limit is "1,048,575"/],
  ['{"limit": 1, "flags": 81, "seg_32bit": 0}', /flags and seg_32bit disagree/],
  ["-5000000000 0 0 0", /does not fit in 32 bits/],
  ["0".repeat(5000), /over 4096 characters/],
])("%j is refused", (input, message) => {
  expect(() => explain(input)).toThrow(message);
});

test.each([
  ["{entry_number=6, base_addr=f000, limit=1000, flags=0x51}", ["Read as hexadecimal: base_addr, limit."]],
  [
    "12 1000 fffff 51",
    [
      "12 was read as hexadecimal; in decimal it would be 0xc.",
      "51 was read as hexadecimal; in decimal it would be 0x33.",
    ],
  ],
])("%j says what it assumed", (input, notes) => {
  expect(explain(input).notes).toEqual(notes);
});

test("the releases run on from one series to the next", () => {
  expect(releases().slice(-5)).toEqual(["6.18", "6.19", "7.0", "7.1", "7.2"]);
});

test("any dump is read or refused in one line", () => {
  const piece = fc.oneof(
    fc.stringMatching(/^[0-9a-f]{1,17}$/),
    fc.constantFrom(" ", " ", ":", "\n", "0x", "-", "<", "|", "$1 = ", "_"),
  );
  const property = fc.property(fc.array(piece), (pieces) => {
    try {
      expect(guess(readDump(tidy(pieces.join("")))).kind).toMatch(/^(user_desc|descriptor|selector|rdhwr)$/);
    } catch (error) {
      expect(error).toBeInstanceOf(ExplainError);
      expect(error.message).not.toContain("\n");
    }
  });
  fc.assert(property, { seed: 7, numRuns: 2000 });
});
