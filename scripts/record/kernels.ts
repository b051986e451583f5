import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { Architecture } from "../../src/conformance/suite.js";

/** A real kernel, booted in one way. */
export interface Kernel {
  readonly release: string;
  /** As tools/real-linux names it. */
  readonly machine: string;
  /** The Debian suite that has this release, if Debian 12 does not. */
  readonly suite?: string;
  /** An option for the kernel's command line. */
  readonly option?: string;
  /** The builds of `check`'s probes that are recorded on it. */
  readonly probes: readonly Architecture[];
}

export const KERNELS: readonly Kernel[] = [
  { release: "6.1", machine: "i386", probes: ["i386"] },
  { release: "6.1", machine: "x86_64", probes: ["i386", "x86_64"] },
  { release: "6.1", machine: "x86_64", option: "nofsgsbase", probes: ["i386", "x86_64"] },
  { release: "5.10", machine: "i386", suite: "bullseye", probes: ["i386"] },
  { release: "5.10", machine: "x86_64", suite: "bullseye", probes: ["i386", "x86_64"] },
  { release: "6.5", machine: "i386", suite: "bookworm-backports", probes: ["i386"] },
  { release: "7.2", machine: "x86_64", suite: "sid", probes: ["i386", "x86_64"] },
  { release: "7.2", machine: "x86_64", suite: "sid", option: "ia32_emulation=0", probes: [] },
  { release: "5.10", machine: "x86_64", suite: "bullseye", option: "noxsave", probes: [] },
  { release: "6.1", machine: "x86_64", option: "noxsave", probes: [] },
  { release: "6.1", machine: "x86_64", option: "vsyscall=xonly", probes: [] },
  { release: "6.5", machine: "i386", suite: "bookworm-backports", option: "noxsave", probes: [] },
  { release: "7.2", machine: "x86_64", suite: "sid", option: "noxsave", probes: [] },
  { release: "6.1", machine: "mips", probes: ["mips"] },
  { release: "6.1", machine: "mipsel", probes: ["mipsel"] },
  { release: "6.1", machine: "mipsel", option: "noulri", probes: ["mipsel"] },
  { release: "6.1", machine: "mips64el", probes: ["mipsel"] },
  { release: "6.1", machine: "m68k", probes: ["m68k"] },
];

/** As in the names of recordings: RELEASE-MACHINE, and then any option. */
export const nameOf = ({ release, machine, option }: Kernel): string =>
  [release, machine, option].filter(Boolean).join("-");

export function kernelNamed(name: string): Kernel {
  const kernel = KERNELS.find((row) => nameOf(row) === name);
  if (!kernel) throw new Error(`scripts/record/kernels.ts has no kernel ${name}`);
  return kernel;
}

/** Boots the kernel and gives what the command printed, which must succeed. `root` adds files to the machine. */
export async function runOn(kernel: Kernel, command: readonly string[], root?: string): Promise<string> {
  const flags = Object.entries({ "--suite": kernel.suite, "--append": kernel.option, "--root": root });
  const given = flags.flatMap(([flag, value]) => (value ? [flag, value] : []));
  const args = [...given, kernel.machine, ...command];
  return (await promisify(execFile)("tools/real-linux/real-linux", args, { maxBuffer: 1 << 28 })).stdout;
}
