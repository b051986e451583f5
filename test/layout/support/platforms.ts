// The dynamic linkers that judge layout, and how to build for them and run them.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { ABIS, ElfFile, SegmentType } from "../../../src/elf/index.js";
import type { Layout } from "../../../src/inspect-api/index.js";
import { TOOLCHAINS } from "../../inspect/support/toolchains.js";
import { cachedFolder } from "../../support/cache.js";
import { execute } from "../../support/commands.js";
import { compile, triple } from "../../support/compile.js";
import { debianRoot } from "../../support/debian.js";

export interface Platform {
  arch: Layout["architecture"];
  libc?: "glibc" | "musl";
  /** Another of Debian's suites. */
  suite?: string;
}

/** A variable's name and the TLS model that it is reached by. */
type Access = [variable: string, model: string];

export interface LibrarySpec {
  own?: Access;
  size?: number;
  /** Its variable is not exported. */
  isPrivate?: boolean;
  reaches?: Access[];
  needs?: string[];
  usesDescriptors?: boolean;
  flags?: string[];
}

interface Block {
  size: number;
  alignment?: number;
  skew?: number;
}

const PROGRAMS = "test/layout/programs";
const DIALECTS: Record<string, string[]> = {
  x86_64: ["gnu", "gnu2"],
  i386: ["gnu", "gnu2"],
  arm: ["gnu", "gnu2"],
  aarch64: ["trad", "desc"],
};
const SHARED = ["-shared", "-fPIC", "-nostdlib", "-w", "-Wl,--no-as-needed"];
const STUB_NAME = "x".repeat(40);

export const titleOf = ({ arch, libc = "glibc", suite }: Platform) => [arch, libc, suite].filter(Boolean).join(" ");
export const hasDescriptors = ({ arch }: Platform) => arch in DIALECTS;

/** The root that has the platform's C library, unless this machine has it where layout looks unasked. */
export function rootOf({ arch, libc, suite }: Platform): string | undefined {
  if (suite) return debianRoot(arch, ["libc6-dev"], suite);
  return libc === "musl" && arch !== "x86_64" ? debianRoot(arch, ["musl-dev"]) : undefined;
}

/** Empty libraries to link against, so that libraries can be built in any order and can need each other. */
function stubs(arch: string, names: string[] = []): string[] {
  const stub = compile(arch, `${PROGRAMS}/library.c`, [...SHARED, `-Wl,-soname,${STUB_NAME}`]);
  return names.map((name) => {
    const folder = cachedFolder([stub, name], (into) => {
      const bytes = readFileSync(stub);
      bytes.write(`${name}\0`, bytes.indexOf(STUB_NAME));
      writeFileSync(join(into, "stub.so"), bytes);
    });
    return join(folder, "stub.so");
  });
}

/** It uses no C library, so one build serves every platform of its machine. */
export function buildLibrary(arch: string, name: string, spec: LibrarySpec): string {
  const { own, size = 8, isPrivate, reaches = [], needs, usesDescriptors, flags = [] } = spec;
  return compile(arch, `${PROGRAMS}/library.c`, [
    ...SHARED,
    `-Wl,-soname,${name}`,
    ...(own ? [`-DOWN=DEFINE(${isPrivate ? "static" : ""},${own[0]},${size},${own[1]})`] : []),
    ...reaches.map(([variable, model], index) => `-DREACH_${index}=USE(${variable},${model})`),
    ...(DIALECTS[arch] ? [`-mtls-dialect=${DIALECTS[arch][Number(Boolean(usesDescriptors))]}`] : []),
    ...stubs(arch, needs),
    ...flags,
  ]);
}

/** Builds programs/opener.c. Unless the flags say otherwise, all libraries are found beside it. */
export function buildOpener(
  platform: Platform,
  needs: string[] = [],
  flags = ["-Wl,--disable-new-dtags,-rpath,$ORIGIN"],
) {
  const { arch, libc, suite } = platform;
  const root = rootOf(platform);
  const libraries = `${root}/usr/lib/${arch === "i386" ? "i386-linux-gnu" : triple(arch)}`;
  const glibcFlags = ["-pthread", "-ldl", ...(suite ? [`--sysroot=${root}`, `-B${libraries}`, `-L${libraries}`] : [])];
  const libcFlags = libc === "musl" ? TOOLCHAINS.musl(arch).flags : glibcFlags;
  return compile(arch, `${PROGRAMS}/opener.c`, ["-Wl,--no-as-needed", ...stubs(arch, needs), ...libcFlags, ...flags]);
}

/** The command that runs a program with the platform's dynamic linker, and gives the settings to that alone. */
export function commandFor(platform: Platform, program: string, env: Record<string, string> = {}): string[] {
  const { arch } = platform;
  const root = rootOf(platform);
  // On i386 ld leaves DT_PLTGOT out of a library that has TLSDESC and no calls, and lazy binding crashes without it.
  const settings = Object.entries({ LD_BIND_NOW: "1", ...env }).map(([name, value]) => `${name}=${value}`);
  if (arch !== "x86_64") {
    const system = root ?? ABIS[arch].triples.map((name) => `/usr/${name}`).find(existsSync) ?? "/";
    return [`qemu-${arch}`, "-s", "256k", "-L", system, ...settings.flatMap((setting) => ["-E", setting]), program];
  }
  const linker = root ? [`${root}/lib64/ld-linux-x86-64.so.2`, "--library-path", `${root}/lib/x86_64-linux-gnu`] : [];
  return ["env", ...settings, ...linker, program];
}

/** What the opener printed, in the form of layout's report. */
export function truthOf({ arch, libc }: Platform, output: string) {
  const lines = output.split("\n").map((line) => line.split("\t"));
  const linesOf = (kind: string) => lines.filter(([first]) => first === kind).map((line) => line.slice(1));
  const atStart = linesOf("start").length;
  const modules = linesOf("end").map(([path, id, offset], index) => {
    // musl shows every block, and adds the bias that its relocations subtract.
    const isStatic = libc === "musl" ? index < atStart : offset !== "";
    const bias = libc === "musl" ? ABIS[arch].dtvBias : 0;
    return { name: basename(path) || "opener", id: Number(id), offset: isStatic ? Number(offset) - bias : null };
  });
  const dlopen = linesOf("dlopen").map(([name, error]) => {
    const refused = /([^/ ]+): cannot allocate memory in static TLS block$|dynamic definition in .*?([^/]+)$/.exec(
      error,
    );
    return { name, fits: !error, refused: refused?.[1] ?? refused?.[2] ?? (error || undefined) };
  });
  return { modules, dlopen };
}

export function runOpener(platform: Platform, program: string, steps: string[], env: Record<string, string> = {}) {
  const [command, ...args] = commandFor(platform, program, env);
  const { status, stdout, stderr } = execute(command, [...args, ...steps]);
  if (status !== 0 || stderr) throw new Error(`the opener failed with status ${status}: ${stderr}`);
  return truthOf(platform, stdout);
}

/** The same part of a layout. */
export function claimsOf(layout: Layout) {
  return {
    modules: layout.modules.filter(({ id }) => id !== null).map(({ name, id, offset }) => ({ name, id, offset })),
    dlopen: layout.dlopen.map(({ name, fits, refusal }) => ({ name, fits, refused: refusal?.module })),
  };
}

/** Copies built files into a folder. A `block` replaces the size, alignment and skew in a file's PT_TLS. */
export function install(folder: string, files: Record<string, string | { file: string; block: Block }>): void {
  for (const [path, entry] of Object.entries(files)) {
    const { file, block } = typeof entry === "string" ? { file: entry, block: undefined } : entry;
    const bytes = readFileSync(file);
    if (block) reshape(bytes, block);
    mkdirSync(join(folder, path, ".."), { recursive: true });
    writeFileSync(join(folder, path), bytes, { mode: 0o755 });
  }
}

/** The variables have no initial contents and are never accessed, so only the dynamic linker sees the change. */
function reshape(bytes: Buffer, { size, alignment = 1, skew = 0 }: Block): void {
  const { header, segments } = new ElfFile(bytes);
  const { programHeaders, wordSize, littleEndian } = header;
  const index = segments.findIndex(({ type }) => type === SegmentType.tls);
  if (index < 0) return;
  const start = programHeaders.offset + index * programHeaders.entrySize + (littleEndian ? 0 : wordSize - 4);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const address = segments[index].address - (segments[index].address % alignment) + skew;
  for (const [word, value] of [
    [2, address],
    [5, size],
    [wordSize === 8 ? 6 : 7, alignment],
  ]) {
    view.setUint32(start + word * wordSize, value, littleEndian);
  }
}
