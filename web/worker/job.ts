import { toByteSource } from "../../src/elf/index.js";
import { inspectCore } from "../../src/inspect-api/index.js";
import { type RunResult, start } from "../../src/linux/index.js";
import { EMPTY_RECORDING, type Ending, type Job, LIMITS, type Recording, type Step } from "../recording.js";
import { type GivenFile, guestFiles, HOME, isI386, sortFiles } from "./files.js";
import { Recorder } from "./recorder.js";
import { sceneOfCore } from "./scene.js";
import { counted, shown, shownMessage } from "./text.js";

type Send = (update: Recording) => void;

const UPDATE_MILLISECONDS = 100;

/** Runs a program or reads a core. The last update that is sent has an `ending`, whatever goes wrong. */
export async function perform(job: Job<GivenFile>, send: Send, stop: AbortSignal): Promise<void> {
  try {
    const { core, program } = sortFiles(job.files);
    if (core) send(readCore(core, program, job.files));
    else await record(program ?? job.files[0], job, send, stop);
  } catch (error) {
    const text = shownMessage(error instanceof Error ? error.message : String(error));
    send({ ...EMPTY_RECORDING, ending: { kind: "refused", text } });
  }
}

function readCore(core: GivenFile, exe: GivenFile | undefined, given: readonly GivenFile[]): Recording {
  const files = Object.fromEntries(given.filter((file) => file !== core).map((file) => [file.name, file]));
  const report = inspectCore(core, { exe, files });
  const { architecture, signal, threads } = report;
  const tid = threads[0]?.tid ?? 0;
  const step: Step = {
    kind: "moment",
    tid,
    title: "core dump",
    detail: `${architecture}, ${counted(threads.length, "thread")}`,
    story: signal ? `Thread ${tid} received ${signal}.` : "The process as it was when it was dumped.",
    lines: 0,
    scene: sceneOfCore(report),
  };
  return {
    ...EMPTY_RECORDING,
    subject: { kind: "core", name: shown(core.name), isX86: false },
    steps: [step],
    ending: { kind: "success", text: step.detail },
  };
}

async function record(program: GivenFile, job: Job<GivenFile>, send: Send, stop: AbortSignal): Promise<void> {
  const subject = { kind: "program", name: shown(program.name), isX86: isI386(program) } as const;
  const files = guestFiles(program, job.files);
  // The inspector remembers what it has read of a ByteSource.
  const sources = Object.fromEntries(Object.entries(files).map(([path, bytes]) => [path, toByteSource(bytes)]));
  const recorder: Recorder = new Recorder((pid) => guest.snapshot(pid), sources);
  // This comes before the runner's own listener, so the threads are still there.
  stop.addEventListener("abort", () => recorder.stopped());
  const guest = start(`./${program.name}`, {
    ...recorder.listeners(),
    files,
    cwd: HOME,
    args: job.args,
    env: { HOME, PATH: HOME, LD_LIBRARY_PATH: HOME, TERM: "dumb" },
    kernel: job.kernel.release,
    kernelBits: subject.isX86 ? job.kernel.bits : undefined,
    // One schedule for every run, so that what differs between two is the kernel's doing.
    seed: 1,
    terminal: { rows: 24, columns: 80 },
    maxMemory: LIMITS.memoryMiB * 2 ** 20,
    maxProcesses: LIMITS.processes,
    signal: stop,
  });
  const timer = setInterval(() => send({ ...recorder.takeUpdate(), subject }), UPDATE_MILLISECONDS);
  const result = await guest.result.finally(() => clearInterval(timer));
  send({ ...recorder.takeUpdate(), subject, ending: endingOf(result) });
}

function endingOf({ outcome, status, signal, message }: RunResult): Ending {
  if (outcome === "aborted") return { kind: "stopped", text: "Stopped" };
  if (outcome === "exited") return { kind: status === 0 ? "success" : "failure", text: `Exited with status ${status}` };
  return { kind: "failure", text: (message ?? `Killed by ${signal}`).split("\n").map(shownMessage).join("\n") };
}
