import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";

/** The architectures that we run and Debian 12 has packages for. */
export const PACKAGED: readonly string[] = ["i386", "mipsel"];

const DEBIAN_NAMES: Record<string, string> = { x86_64: "amd64", aarch64: "arm64", arm: "armhf" };

const CACHE = ".cache/sysroots";

/** A cached sysroot from tools/make-sysroot. Without a suite, the packages come from the host's own apt sources. */
export function debianRoot(arch: string, packages: readonly string[], suite?: string): string {
  const debianArch = DEBIAN_NAMES[arch] ?? arch;
  const digest = createHash("sha256").update(packages.toSorted().join(" ")).digest("hex");
  mkdirSync(CACHE, { recursive: true });
  const root = join(realpathSync(CACHE), [debianArch, suite, digest.slice(0, 12)].filter(Boolean).join("-"));
  if (existsSync(root)) return root;

  const work = mkdtempSync(join(CACHE, "partial-"));
  try {
    const unpacked = join(work, "root");
    const options = suite ? ["--suite", suite] : [];
    execFileSync("tools/make-sysroot", [...options, debianArch, unpacked, ...packages], { stdio: "pipe" });
    // Another test file may have been quicker.
    if (!existsSync(root)) renameSync(unpacked, root);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return root;
}
