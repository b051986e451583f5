import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export type DebianArchitecture = "i386" | "mipsel";

/** The architectures that we run and Debian 12 has packages for. */
export const PACKAGED: readonly DebianArchitecture[] = ["i386", "mipsel"];

const CACHE = fileURLToPath(new URL("../../.cache/debian", import.meta.url));

/**
 * A sysroot of Debian packages and all they depend on, unpacked but not configured, and cached. The packages come from
 * the host's apt sources through a private apt state, so the host gains no foreign architecture.
 */
export function debianRoot(arch: DebianArchitecture, packages: readonly string[]): string {
  const digest = createHash("sha256").update(packages.toSorted().join(" ")).digest("hex");
  const root = join(CACHE, `${arch}-${digest.slice(0, 12)}`);
  if (existsSync(root)) return root;

  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, "partial-"));
  try {
    const unpacked = join(work, "root");
    for (const archive of download(arch, packages, work)) execFileSync("dpkg-deb", ["-x", archive, unpacked]);
    // Another test file may have been quicker.
    if (!existsSync(root)) renameSync(unpacked, root);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return root;
}

function download(arch: DebianArchitecture, packages: readonly string[], work: string): string[] {
  const archives = join(work, "archives");
  for (const folder of [archives, join(work, "lists")]) mkdirSync(join(folder, "partial"), { recursive: true });
  writeFileSync(join(work, "status"), "");
  const settings = [
    `Dir::State=${work}`,
    `Dir::State::Lists=${work}/lists`,
    `Dir::State::status=${work}/status`,
    `Dir::Cache=${work}`,
    `APT::Architecture=${arch}`,
    `APT::Architectures=${arch}`,
    "APT::Sandbox::User=root",
    "Acquire::Languages=none",
    "Acquire::Retries=3",
    "Debug::NoLocking=true",
  ].flatMap((setting) => ["-o", setting]);
  const apt = (...args: string[]): unknown => execFileSync("apt-get", ["-qq", ...settings, ...args], { stdio: "pipe" });
  apt("update");
  apt("install", "--download-only", "--no-install-recommends", ...packages);
  return readdirSync(archives)
    .filter((name) => name.endsWith(".deb"))
    .map((name) => join(archives, name));
}
