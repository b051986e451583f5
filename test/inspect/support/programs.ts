import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ElfFile } from "../../../src/elf/index.js";
import { compile, triple } from "../../support/compile.js";
import { debianRoot } from "../../support/debian.js";
import { cachedFolder } from "./cache.js";

const LINKAGE = {
  static: ["-static"],
  "static-pie": ["-static-pie", "-fPIE"],
  dynamic: ["-no-pie"],
  pie: ["-pie", "-fPIE"],
};

export interface Build {
  arch: string;
  libc?: "glibc" | "musl";
  linkage: keyof typeof LINKAGE;
  flags?: string[];
  /** For the library that is opened with dlopen. */
  libraryFlags?: string[];
}

export interface Program {
  exe: string;
  root?: string;
}

interface Toolchain {
  flags: string[];
  /** The files that a dynamic program needs, by their path in its root. */
  runtime(interpreter: string): Record<string, string>;
}

function glibcToolchain(arch: string): Toolchain {
  const folder = arch === "x86_64" ? "/lib/x86_64-linux-gnu" : `/usr/${triple(arch)}/lib`;
  return {
    flags: ["-pthread"],
    runtime: (interpreter) => ({
      [interpreter]: join(folder, basename(interpreter)),
      "/lib/libc.so.6": join(folder, "libc.so.6"),
    }),
  };
}

/** Points the compiler at Debian's musl, with musl's own specs file moved to where the package is unpacked. */
export function muslToolchain(arch: string): Toolchain {
  const root = arch === "x86_64" ? "" : debianRoot(arch, ["musl-dev"]);
  const folder = `${arch}-linux-musl`;
  const specs = cachedFolder(["specs", arch, root], (into) => {
    const text = readFileSync(`${root}/usr/lib/${folder}/musl-gcc.specs`, "utf8");
    writeFileSync(join(into, "specs"), text.replace(/\/usr\/(lib|include)\//g, `${root}$&`));
  });
  return {
    flags: [`-specs=${specs}/specs`, `-L${root}/lib/${folder}`],
    runtime: (interpreter) => ({ [interpreter]: `${root}/lib/${folder}/libc.so` }),
  };
}

/** Builds test/inspect/programs/crash.c. A dynamic build also gets a `root` that holds all its libraries. */
export function buildCrash({ arch, libc = "glibc", linkage, flags = [], libraryFlags = [] }: Build): Program {
  const toolchain = libc === "musl" ? muslToolchain(arch) : glibcToolchain(arch);
  const common = ["-O1", ...toolchain.flags, ...flags];
  const source = "test/inspect/programs/crash.c";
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
