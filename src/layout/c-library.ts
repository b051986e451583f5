import type { Abi } from "../elf/index.js";
import { InspectError } from "../files/error.js";
import type { FoundFile } from "../files/finder.js";
import { baseName } from "../files/paths.js";
import { textOf } from "./libraries.js";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Musl {
  readonly name: "musl";
}

export interface Glibc {
  readonly name: "glibc";
  /** 36 for 2.36. */
  readonly release: number;
  /** Whether the surplus can be set with a tunable, in which case TLSDESC gets only a share of it. */
  readonly hasTunable: boolean;
  /** No file states the release. */
  readonly isAssumed?: boolean;
}

export type CLibrary = Glibc | Musl;

export const OPTIONAL_TUNABLE = "glibc.rtld.optional_static_tls";

/** The first release of glibc that does each thing. */
export const FirstRelease = {
  /** The DTV grows as needed. Earlier, its 14 spare entries could run out before the room did. */
  growingTable: 22,
  /** The tunable exists. Distributions have backported it, so the strings in the dynamic linker have the last word. */
  tunable: 32,
  alignedTo32: 35,
  depthFirstOrder: 35,
  closesOpenedFirst: 39,
  rseqBlock: 41,
} as const;

export const NEWEST_CHECKED_RELEASE = 43;

export function muslLinkerPath({ architecture, muslName = architecture }: Abi): string {
  return `/lib/ld-musl-${muslName}.so.1`;
}

/** Which C library a dynamic linker belongs to, by the text in it. uClibc's has glibc's messages. */
export function familyOf(linker: FoundFile, text: string): CLibrary["name"] {
  if (text.includes("GLIBC_PRIVATE") && text.includes("in static TLS block")) return "glibc";
  if (text.includes("musl libc")) return "musl";
  throw new InspectError(`cannot judge ${baseName(linker.path)}: it is the dynamic linker of neither glibc nor musl`);
}

export function releaseIn(text: string): number | undefined {
  const digits = /release version 2\.(\d+)/.exec(text)?.[1];
  return digits ? Number(digits) : undefined;
}

/** The dynamic linker states its release from 2.33 on; before, only libc.so.6 does. */
export function glibcOf(linkerText: string, findLibc: () => FoundFile | undefined): Glibc {
  const inLibc = (libc: FoundFile | undefined): number | undefined => libc && releaseIn(textOf(libc));
  const release = releaseIn(linkerText) ?? inLibc(findLibc());
  if (!release) throw new InspectError("cannot tell the release of glibc: no libc.so.6 that states it was found");
  return { name: "glibc", release, hasTunable: linkerText.includes(OPTIONAL_TUNABLE) };
}

export function assumedGlibc(release: number = NEWEST_CHECKED_RELEASE): Glibc {
  return { name: "glibc", release, hasTunable: release >= FirstRelease.tunable, isAssumed: true };
}

export function releaseWarnings(libc: CLibrary): string[] {
  if (libc.name !== "glibc") return [];
  if (libc.release < FirstRelease.growingTable) {
    return [`glibc 2.${libc.release} may also refuse static TLS once 14 libraries with any TLS have been opened`];
  }
  const isNewer = libc.release > NEWEST_CHECKED_RELEASE;
  return isNewer ? [`glibc 2.${libc.release} is judged by the rules of 2.${NEWEST_CHECKED_RELEASE}`] : [];
}

/** A number from GLIBC_TUNABLES, written as in C. The last one counts. */
export function tunableIn({ GLIBC_TUNABLES = "" }: Environment, name: string): number | undefined {
  const setting = GLIBC_TUNABLES.split(":").findLast((entry) => entry.startsWith(`${name}=`));
  const digits = setting?.slice(name.length + 1) ?? "";
  if (/^0[0-7]*$/.test(digits)) return Number.parseInt(digits, 8);
  return /^(0x[\da-f]{1,8}|\d{1,10})$/i.test(digits) ? Number(digits) : undefined;
}
