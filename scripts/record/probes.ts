import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Installation } from "../../src/conformance/node/installation.js";
import { parseRecording, type Recording } from "../../src/conformance/recording.js";
import { type Bits, loadCases } from "../../src/conformance/suite.js";
import { readTranscript } from "../../src/conformance/transcript.js";
import { compile } from "../../test/support/compile.js";
import { type Kernel, nameOf, runOn } from "./kernels.js";

const installation = new Installation("guests");

/** Boots once and runs every case that QEMU can show. The result is keyed by the path where each recording belongs. */
export async function recordProbes(kernel: Kernel): Promise<Map<string, Required<Recording>>> {
  const [header, ...sections] = (await runCases(kernel)).split(/^== \//m);
  const source = `Linux ${header.trim()}${kernel.option ? ` with ${kernel.option}` : ""}`;
  const release = /^\d+\.\d+/.exec(header)?.[0];
  if (release !== kernel.release) throw new Error(`${nameOf(kernel)} booted ${source}`);
  const bits: Bits = kernel.machine.includes("64") ? 64 : 32;

  const recordings = kernel.probes.map((arch) => {
    const own = sections.filter((section) => section.startsWith(`${arch} `));
    const results = own.map((stdout) => {
      const name = stdout.split(/\s/, 2)[1];
      const { lines, isComplete, skipReason } = readTranscript({ stdout, stderr: "", ending: 0 });
      if (!isComplete || skipReason) throw new Error(`${name} did not run to its end on ${source}:\n${stdout}`);
      return [name, lines] as const;
    });
    const recording = { source, release, bits, results: new Map(results) };
    return [`guests/probes/recordings/${arch}.${nameOf(kernel)}.txt`, recording] as const;
  });
  return new Map(recordings);
}

async function runCases(kernel: Kernel): Promise<string> {
  const root = mkdtempSync(join(tmpdir(), "threadarea-record-"));
  try {
    const fromManual = parseRecording(installation.read("probes/recordings/i386.manual.txt")).results;
    const list = kernel.probes.flatMap((arch) => {
      installation.copyProbe(arch, join(root, arch));
      const cases = loadCases(arch, installation).filter(({ name }) => !fromManual.has(name));
      return cases.map(({ name }) => `/${arch} ${name}\n`);
    });
    writeFileSync(join(root, "list"), list.join(""));
    return await runOn(kernel, [compile(kernel.probes[0], "guests/probes/record-all.c"), "/list"], root);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
