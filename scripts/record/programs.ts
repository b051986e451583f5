import { basename, dirname, extname } from "node:path";
import { bareFlags, compile, TEST_FLAGS } from "../../test/support/compile.js";
import { kernelNamed, runOn } from "./kernels.js";

/** A program whose output on real kernels lies in `recordings`, beside its source. */
export interface Program {
  readonly source: string;
  /** The kernels that each get a recording. */
  readonly on: readonly string[];
  /** Kernels that get none, and must print what the first does. */
  readonly alike?: readonly string[];
  /** With no recording of its own, the kernel whose recording by another row it must print. */
  readonly like?: string;
  /** It has no C library. */
  readonly bare?: boolean;
  /** What to build it for, if not the machine's 32-bit ABI. */
  readonly arch?: string;
  readonly flags?: readonly string[];
  readonly args?: readonly string[];
  /** The name of its recordings, if another row has the source's. */
  readonly name?: string;
}

const X86 = ["6.1-i386", "6.1-x86_64"];
const EVERYWHERE = { on: ["6.1-x86_64"], alike: ["6.1-mipsel", "6.1-m68k"] };
const N64 = ["-mabi=64", "-march=mips64r2"];
/** The x86-64 build of a program that prints what its 32-bit build does. */
const x86_64Build = (like: string): Omit<Program, "source"> => ({
  arch: "x86_64",
  on: [],
  alike: ["6.1-x86_64"],
  like,
});

// biome-ignore format: a row for each program
export const PROGRAMS: readonly Program[] = [
  { source: "guests/probes/classic/x64-prctl.c", on: ["6.1-x86_64"], bare: true, arch: "x86_64" },
  { source: "guests/probes/classic/x86-flags.c", on: X86, bare: true },
  { source: "guests/probes/classic/x86-history.c", on: X86, bare: true },
  { source: "guests/probes/classic/x86-slots.c", on: X86, bare: true },

  { source: "test/area/programs/pointer.c", on: ["6.1-mips", "6.1-m68k"], bare: true },
  { source: "test/area/programs/pointer-life.c", on: ["6.1-mipsel", "6.1-mips64el", "6.1-m68k"], bare: true, flags: ["-O1"] },
  { source: "test/area/programs/pointer-life.c", on: ["6.1-mips64el"], bare: true, flags: ["-O1", ...N64], name: "pointer-life-n64" },
  { source: "test/area/programs/walk.c", on: [...X86, "6.1-x86_64-nofsgsbase", "5.10-i386", "5.10-x86_64", "6.5-i386", "7.2-x86_64"], bare: true, flags: ["-O1"] },
  { source: "test/area/programs/controls.c", on: ["5.10-x86_64-noxsave", "6.1-x86_64-noxsave", "6.5-i386-noxsave", "7.2-x86_64-noxsave"], bare: true },
  { source: "test/area/programs/ways-in.c", on: ["5.10-x86_64", "6.1-x86_64-nofsgsbase", "7.2-x86_64", "7.2-x86_64-ia32_emulation=0"], arch: "x86_64" },

  { source: "test/linux/arch/programs/far-jump.c", on: ["6.1-x86_64"] },
  { source: "test/linux/arch/programs/x86-64.c", on: ["6.1-x86_64-noxsave"], arch: "x86_64" },
  { source: "test/linux/arch/programs/vsyscall.c", on: ["6.1-x86_64-vsyscall=xonly"], arch: "x86_64" },
  { source: "test/linux/arch/programs/code16.c", on: ["6.1-i386"] },
  { source: "test/linux/arch/programs/switching.c", on: ["6.1-x86_64"], bare: true },
  { source: "test/linux/arch/programs/traps.c", on: ["6.1-x86_64", "6.1-mipsel", "6.1-m68k"] },

  { source: "test/linux/fs/programs/file-edges.c", on: ["6.1-i386"], alike: ["6.1-mipsel"], args: ["/tmp"] },
  { source: "test/linux/fs/programs/files.c", on: ["6.1-i386"], args: ["/tmp"] },
  { source: "test/linux/fs/programs/model.c", on: ["6.1-i386"], args: ["/tmp", "1", "60"] },
  { source: "test/linux/fs/programs/proc-files.c", on: X86, alike: ["6.1-mipsel"] },
  { source: "test/linux/fs/programs/proc-files.c", on: ["6.1-x86_64"], arch: "x86_64", name: "proc-files-x86_64" },
  { source: "test/linux/fs/programs/sockets.c", on: ["6.1-i386"], args: ["/tmp"] },
  { source: "test/linux/fs/programs/stream-edges.c", on: ["6.1-i386"], alike: ["6.1-mipsel"], args: ["/tmp"] },
  { source: "test/linux/fs/programs/terminal.c", on: ["6.1-i386"], args: ["/tmp"] },
  { source: "test/linux/fs/programs/waiting.c", on: ["6.1-i386"], args: ["/tmp"] },
  { source: "test/linux/fs/programs/file-edges.c", on: ["6.1-x86_64"], arch: "x86_64", args: ["/tmp"], name: "file-edges-x86_64" },
  ...["files", "sockets", "stream-edges", "terminal", "waiting"].map((name) => ({ source: `test/linux/fs/programs/${name}.c`, ...x86_64Build("6.1-i386"), args: ["/tmp"] })),

  { source: "test/linux/memory/programs/memory.c", ...EVERYWHERE },
  { source: "test/linux/memory/programs/memory.c", ...x86_64Build("6.1-x86_64") },
  { source: "test/linux/memory/programs/memory-checks.c", on: ["6.1-i386"], alike: ["6.1-mipsel"] },

  { source: "test/linux/run/programs/threads.c", on: ["6.1-i386"] },

  { source: "test/linux/tasks/programs/checks.c", on: ["6.1-i386"], alike: ["6.1-mipsel"] },
  { source: "test/linux/tasks/programs/locks.c", ...EVERYWHERE },
  { source: "test/linux/tasks/programs/persona.c", on: ["6.1-x86_64"], arch: "x86_64" },
  // The m68k kernel is built without support for scripts.
  { source: "test/linux/tasks/programs/processes.c", on: ["6.1-x86_64"], alike: ["6.1-mipsel"] },
  { source: "test/linux/tasks/programs/signals.c", ...EVERYWHERE },
  { source: "test/linux/tasks/programs/tracing.c", ...EVERYWHERE },
  { source: "test/linux/tasks/programs/debugging.c", on: ["6.1-x86_64"] },
  ...["debugging", "locks", "processes", "signals", "tracing"].map((name) => ({ source: `test/linux/tasks/programs/${name}.c`, ...x86_64Build("6.1-x86_64") })),
];

const NARROW_ARCH: Record<string, string> = { x86_64: "i386", mips64el: "mipsel" };

export const programName = ({ name, source }: Program): string => name ?? basename(source, extname(source));

/** The file that holds what the program prints on a kernel. */
export function recordingPath(program: Program, kernel: string): string {
  const recorded = program.on.includes(kernel) ? kernel : (program.like ?? program.on[0]);
  return `${dirname(program.source)}/recordings/${programName(program)}.${recorded}.txt`;
}

/** Each program gets a boot of its own, so that none sees what another left behind. */
export function recordProgram(program: Program, kernelName: string): Promise<string> {
  const kernel = kernelNamed(kernelName);
  const { source, bare, arch = NARROW_ARCH[kernel.machine] ?? kernel.machine, flags = [], args = [] } = program;
  return runOn(kernel, [compile(arch, source, [...(bare ? bareFlags(arch) : TEST_FLAGS), ...flags]), ...args]);
}
