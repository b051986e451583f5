import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Installation } from "../src/conformance/node/installation.js";
import { parseRecording, type Recording } from "../src/conformance/recording.js";
import { type Architecture, type Bits, loadCases } from "../src/conformance/suite.js";
import { readTranscript } from "../src/conformance/transcript.js";

/** One boot of a real kernel. */
export interface Boot {
  /** As tools/real-linux names it. */
  readonly machine: string;
  /** A kernel option that hides a feature of the processor, to show that no result depends on it. */
  readonly option?: string;
  readonly bits: Bits;
  readonly probes: readonly [Architecture, ...Architecture[]];
}

export const BOOTS: readonly Boot[] = [
  { machine: "i386", bits: 32, probes: ["i386"] },
  { machine: "x86_64", bits: 64, probes: ["i386", "x86_64"] },
  { machine: "x86_64", option: "nofsgsbase", bits: 64, probes: ["i386", "x86_64"] },
  { machine: "mips", bits: 32, probes: ["mips"] },
  { machine: "mipsel", bits: 32, probes: ["mipsel"] },
  { machine: "mipsel", option: "noulri", bits: 32, probes: ["mipsel"] },
  { machine: "mips64el", bits: 64, probes: ["mipsel"] },
  { machine: "m68k", bits: 32, probes: ["m68k"] },
];

const run = promisify(execFile);
const installation = new Installation("guests");

/** Boots once and runs every case that QEMU can show. The result is keyed by the path where each recording belongs. */
export async function record(boot: Boot): Promise<Map<string, Required<Recording>>> {
  const [header, ...sections] = (await runInMachine(boot)).split(/^== \//m);
  const source = `Linux ${header.trim()}${boot.option ? ` with ${boot.option}` : ""}`;
  const release = header.split(".", 2).join(".");
  const kernel = [release, boot.machine, boot.option].filter(Boolean).join("-");

  const recordings = boot.probes.map((arch) => {
    const own = sections.filter((section) => section.startsWith(`${arch} `));
    const results = own.map((stdout) => {
      const name = stdout.split(/\s/, 2)[1];
      const { lines, isComplete, skipReason } = readTranscript({ stdout, stderr: "", ending: 0 });
      if (!isComplete || skipReason) throw new Error(`${name} did not run to its end on ${source}:\n${stdout}`);
      return [name, lines] as const;
    });
    const recording = { source, release, bits: boot.bits, results: new Map(results) };
    return [`guests/probes/recordings/${arch}.${kernel}.txt`, recording] as const;
  });
  return new Map(recordings);
}

async function runInMachine({ machine, option = "", probes }: Boot): Promise<string> {
  const work = mkdtempSync(join(tmpdir(), "threadarea-record-"));
  try {
    const root = join(work, "root");
    mkdirSync(root);
    const fromManual = parseRecording(installation.read("probes/recordings/i386.manual.txt")).results;
    const list = probes.flatMap((arch) => {
      installation.copyProbe(arch, join(root, arch));
      const cases = loadCases(arch, installation).filter(({ name }) => !fromManual.has(name));
      return cases.map(({ name }) => `/${arch} ${name}\n`);
    });
    writeFileSync(join(root, "list"), list.join(""));

    const driver = join(work, "record-all");
    const compiler = `${probes[0] === "i386" ? "i686" : probes[0]}-linux-gnu-gcc`;
    await run(compiler, ["-O2", "-static", "guests/probes/record-all.c", "-o", driver]);
    return (await run("tools/real-linux/real-linux", ["--root", root, "--append", option, machine, driver, "/list"]))
      .stdout;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
