import type { Behaviours } from "./types.js";

/** The kinds of kernel whose histories differ: 32-bit x86, 64-bit x86, MIPS and m68k. */
export type Family = "k32" | "k64" | "mips" | "m68k";

/** The first release with a behaviour; if it ended, the first without; and if it came back, the first with it again. */
type Span = readonly [from: string, before?: string, again?: string];
type Row = Partial<Record<Family | "x86", Span>>;

const OLDEST_RELEASE = "2.5.29";
export const NEWEST_RELEASE = "7.2";
const ALWAYS: Span = [OLDEST_RELEASE];
const before = (release: string): Span => [OLDEST_RELEASE, release];

/** Every difference between kernels. No other code looks at a release number. docs/calls.md gives the evidence. */
const HISTORY: Readonly<Record<keyof Behaviours, Row>> = {
  // Which calls exist
  setThreadArea: { k32: ALWAYS, k64: ["2.5.43"], mips: ["2.6.15"], m68k: ["2.6.34"] },
  getThreadArea: { k32: ["2.5.32"], k64: ["2.5.43"], m68k: ["2.6.34"] },
  callsBy64BitEntry: { k64: ["2.5.43", "2.5.65"] },
  earlyInterface: { k32: before("2.5.32") },
  earlyInterfaceTakesLimit: { k32: before("2.5.30") },
  ia32Emulation: { k64: ALWAYS },
  ia32DisabledAtBoot: {},
  x32: { k64: ["3.4"] },
  archPrctlOnI386: { x86: ["4.12"] },
  cpuidCodes: { x86: ["4.12"] },
  xstateCodes: { x86: ["5.16"] },
  xstateGuestCodes: { x86: ["5.17"] },
  knowsApxState: { k64: ["6.16"] },
  modifyLdt: { x86: ALWAYS },
  ptraceThreadArea: { k32: ["2.5.57"], k64: ["2.5.59"], mips: ["2.6.15"], m68k: ["2.6.34"] },
  tlsCoreNote: { x86: ["2.6.25"] },
  tlsRegset: { x86: ["2.6.34"] },
  regsetViewFollowsCs: { k64: ["4.9"] },

  // What a slot may hold
  slotsStartAt11: { k64: before("2.6.12") },
  refusesUnusualSegments: { x86: ["3.19"] },
  zeroDescriptorClears: { x86: ["3.19"] },
  lmSpoilsEmpty: { k64: before("3.19") },
  presetsAccessedBit: { x86: ["4.15"] },
  misreadsSeg32Bit: { x86: before("2.6.7") },
  ldtAllows16Bit: { k32: ALWAYS, k64: [OLDEST_RELEASE, "3.15", "3.16"] },
  cpuNumberSegment: { k32: ["6.3"], k64: ["2.6.19"] },

  // When segment registers notice a change
  refreshesRegisters: { x86: ["4.7"] },
  reloadsFsOnReturn: { k32: ["2.6.21"] },
  reloadsGsOnReturn: { k32: ["2.6.20", "2.6.21"] },
  ldtWriteRefreshesDsEs: { k64: ["4.14"] },
  dsEsSwitchBug: { k64: before("3.19") },
  fsgsbase: { k64: ["5.9"] },
  sigreturnForcesPrivilege: { k32: ["6.15"], k64: ALWAYS },
  sigreturnKeepsNullSelectors: { x86: ["6.15"] },
  iretClearsNullDsEs: { x86: ALWAYS }, // A processor with FRED returns by another instruction.
  iretClearsNullFsGs: {}, // Processors do, but QEMU, in which the kernels were recorded, does not.

  // arch_prctl, clone and exec
  archPrctlBorrowsSlots: { k64: ["2.5.65", "4.7"] },
  archPrctlUsesTaskLimit: { k64: before("4.7") },
  pokeBaseActsAsArchPrctl: { k64: before("5.9") },
  cloneRefusesEmpty: { x86: before("2.6.25") },
  cloneFollowsEntryPath: { k64: ["4.1"] },
  execClearsSlots: { k32: ["2.5.46"], k64: ["2.5.53"] },

  // rdhwr
  userLocal: { mips: ["2.6.23"] },
  emulatesRdhwr0To3: { mips: ["2.6.25"] },
  rdhwrSkipsUnknownRegisters: { mips: ["3.10"] },
  microMipsFastPath: { mips: ["3.10"] },
  emulatesMicroMipsRdhwr: { mips: ["4.5"] },
};

/** Orders releases. From 3.0 on the third number counts stable updates, which are taken to change nothing. */
function rank(release: string): number {
  if (typeof release !== "string") throw new TypeError("a release must be a string: as numbers, 3.1 and 3.10 are one");
  const match = /^v?(\d{1,3})\.(\d{1,3})(?:\.(\d+))?(?:[-+._~a-z][!-~]*)?$/i.exec(release.trim());
  if (!match) {
    throw new RangeError(`${JSON.stringify(release)} is not a kernel release; write it like 3.17 or 6.1.0-18-amd64`);
  }
  const [major, minor, patch] = match.slice(1).map((part) => Number(part ?? 0));
  return major * 1e6 + minor * 1e3 + (major < 3 ? Math.min(patch, 999) : 0);
}

export function behavioursOf(family: Family, release: string, overrides: Partial<Behaviours>): Behaviours {
  const now = rank(release);
  if (now < rank(OLDEST_RELEASE)) {
    throw new RangeError(`Linux ${release} has no thread areas; the oldest release modelled is ${OLDEST_RELEASE}`);
  }
  for (const [name, value] of Object.entries(overrides)) {
    if (!Object.hasOwn(HISTORY, name)) {
      throw new RangeError(
        `no behaviour is named ${JSON.stringify(name)}; choose from ${Object.keys(HISTORY).join(", ")}`,
      );
    }
    if (value !== undefined && typeof value !== "boolean") throw new TypeError(`${name} must be true or false`);
  }
  const holds = (row: Row): boolean => {
    const span = row[family] ?? (family === "k32" || family === "k64" ? row.x86 : undefined);
    const changes = span?.filter((change) => change !== undefined && rank(change) <= now) ?? [];
    return changes.length % 2 === 1;
  };
  const entries = Object.entries(HISTORY).map(([name, row]) => [
    name,
    overrides[name as keyof Behaviours] ?? holds(row),
  ]);
  // The copy is one that V8 keeps as a struct, not a hash table.
  return Object.freeze({ ...Object.fromEntries(entries) });
}
