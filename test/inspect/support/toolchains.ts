// The C libraries that test programs are built with. Those that Debian has no binaries of are compiled, and cached.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { cachedFolder } from "../../support/cache.js";
import { triple } from "../../support/compile.js";
import { debianRoot } from "../../support/debian.js";

interface Toolchain {
  flags: string[];
  /** The files that a dynamic program needs, by their path in its root. */
  runtime(interpreter: string): Record<string, string>;
}

/** RISC-V is in Debian from trixie on. */
export function packagesFor(arch: string, packages: string[]): string {
  return debianRoot(arch, packages, arch === "riscv64" ? "trixie" : undefined);
}

function glibc(arch: string): Toolchain {
  const crossFolder = `/usr/${triple(arch)}/${arch.includes("n32") ? "lib32" : "lib"}`;
  const folder = arch === "x86_64" ? "/lib/x86_64-linux-gnu" : crossFolder;
  return {
    flags: ["-pthread"],
    runtime: (interpreter) => ({
      [interpreter]: arch === "x86_64" ? join(folder, basename(interpreter)) : `/usr/${triple(arch)}${interpreter}`,
      "/lib/libc.so.6": join(folder, "libc.so.6"),
    }),
  };
}

function built(script: string, ...args: string[]): string {
  return cachedFolder([script, ...args], (folder) => {
    execFileSync(`test/inspect/support/${script}`, [...args, folder], { stdio: "pipe", maxBuffer: 1 << 28 });
  });
}

const MUSL_FLAGS: Record<string, string[]> = {
  // Debian's libgcc chooses its atomics with a function of glibc's.
  aarch64: ["-mno-outline-atomics"],
  // musl's specs file drops the option that tells the linker the ABI.
  mipsn32: ["-Wl,-m,elf32btsmipn32"],
  // The debug information of trixie's musl crashes bookworm's linker.
  riscv64: ["-Wl,--strip-debug"],
};

/** Points the compiler at musl, with musl's own specs file moved to where the library is unpacked. */
function musl(arch: string): Toolchain {
  const isPackaged = !arch.includes("n32");
  const root =
    arch === "x86_64" ? "" : isPackaged ? packagesFor(arch, ["musl-dev"]) : built("build-musl-n32", triple(arch));
  const folder = `${arch}-linux-musl${arch === "arm" ? "eabihf" : ""}`;
  const libraries = `${root}/usr/lib/${isPackaged ? folder : "musl"}`;
  const specs = cachedFolder(["specs", arch, root], (into) => {
    const text = readFileSync(`${libraries}/musl-gcc.specs`, "utf8");
    writeFileSync(join(into, "specs"), text.replace(/\/usr\/(lib|include)\//g, `${root}$&`));
  });
  const sharedFolder = libraries.replace("/usr/lib/", isPackaged ? "/lib/" : "$&");
  return {
    flags: [`-specs=${specs}/specs`, `-L${sharedFolder}`, ...(MUSL_FLAGS[arch] ?? [])],
    runtime: (interpreter) => ({ [interpreter]: `${sharedFolder}/libc.so` }),
  };
}

function uClibc(arch: string): Toolchain {
  const root = built("build-uclibc", triple(arch));
  const compilersOwn = execFileSync(`${triple(arch)}-gcc`, ["-print-file-name=include"], { encoding: "utf8" }).trim();
  const headers = ["-nostdinc", "-isystem", `${root}/usr/include`, "-isystem", compilersOwn];
  const libraries = [`--sysroot=${root}`, `-B${root}/usr/lib`, `-L${root}/usr/lib`, `-L${root}/lib`];
  return {
    // Debian's libgcc expects this function of glibc's, but only to throw exceptions.
    flags: ["-muclibc", ...headers, ...libraries, "-Wl,--defsym=_dl_find_object=0"],
    runtime: (interpreter) => ({
      [interpreter]: `${root}/lib/ld-uClibc.so.0`,
      "/lib/ld-uClibc.so.1": `${root}/lib/ld-uClibc.so.1`,
      "/lib/libc.so.0": `${root}/lib/libc.so.0`,
    }),
  };
}

export const TOOLCHAINS = { glibc, musl, uClibc };
