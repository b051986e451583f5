import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ElfFile } from "../../../src/elf/index.js";
import { cachedFolder } from "../../support/cache.js";
import { compile } from "../../support/compile.js";
import { TOOLCHAINS } from "./toolchains.js";

const LINKAGE = {
  static: ["-static"],
  "static-pie": ["-static-pie", "-fPIE"],
  dynamic: ["-no-pie"],
  pie: ["-pie", "-fPIE"],
};

export interface Build {
  arch: string;
  libc?: keyof typeof TOOLCHAINS;
  /** A file of test/inspect/programs other than crash.c. */
  program?: string;
  linkage: keyof typeof LINKAGE;
  flags?: string[];
  /** For the library that is opened with dlopen. */
  libraryFlags?: string[];
}

export interface Program {
  exe: string;
  root?: string;
}

/** Builds test/inspect/programs/crash.c. A dynamic build also gets a `root` that holds all its libraries. */
export function buildCrash({
  arch,
  libc = "glibc",
  linkage,
  program = "crash.c",
  flags = [],
  libraryFlags = [],
}: Build): Program {
  const toolchain = TOOLCHAINS[libc](arch);
  const common = ["-O1", ...toolchain.flags, ...flags];
  const source = `test/inspect/programs/${program}`;
  if (linkage.startsWith("static")) return { exe: compile(arch, source, [...common, ...LINKAGE[linkage]]) };

  const files: Record<string, string> = {};
  for (const name of ["linked", "closed", "plugin"]) {
    const own = ["-shared", "-fPIC", `-DVARIABLE=${name}`, `-Wl,-soname,lib${name}.so`];
    const extra = name === "plugin" ? libraryFlags : [];
    files[`/lib/lib${name}.so`] = compile(arch, "test/inspect/programs/library.c", [...common, ...own, ...extra]);
  }
  const linked = ["-DLIBRARIES", files["/lib/liblinked.so"], "-Wl,-rpath,/lib"];
  const exe = compile(arch, source, [...common, ...LINKAGE[linkage], ...linked]);
  Object.assign(files, toolchain.runtime(new ElfFile(readFileSync(exe)).interpreter() ?? ""));
  const root = cachedFolder(files, (folder) => {
    for (const [path, file] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      copyFileSync(file, join(folder, path));
    }
  });
  return { exe, root };
}

/** Every pairing of the given architectures, C libraries and linkages. */
export function builds(archs: string[], libcs: Build["libc"][], linkages: Build["linkage"][]): Build[] {
  return archs.flatMap((arch) => libcs.flatMap((libc) => linkages.map((linkage) => ({ arch, libc, linkage }))));
}
