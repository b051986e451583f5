import {
  type CoreDump,
  type CrashEvent,
  type Guest,
  RunError,
  type RunOptions,
  type RunResult,
  run,
  type Snapshot,
  type SyscallEvent,
  start,
  type ThreadAreaEvent,
  type ThreadEvent,
  type ThreadSnapshot,
} from "threadarea/run";
import { have, same } from "./expect.js";

have<RunOptions>(
  { stdin: new Uint8Array(), stdout: (bytes) => bytes.length, terminal: { rows: 24, columns: 80 } },
  { stdin: new ReadableStream<Uint8Array>(), stdout: new WritableStream<Uint8Array>() },
  { stdin: (async function* () {})(), stderr: { write: (_bytes, _done) => true } },
);
have<CoreDump>({ size: 0, read: (_offset: number, length: number) => new Uint8Array(length) });
have<RunResult["outcome"]>("exited", "killed", "timeout", "deadlock", "aborted");
// @ts-expect-error
have<Parameters<typeof run>[0]>(1);

function readSnapshot(snapshot: Snapshot): void {
  have<"i386" | "x86_64" | "mips" | "mipsel" | "m68k">(snapshot.architecture);
  have<[number, Uint8Array]>([snapshot.pid, snapshot.auxiliaryVector]);
  for (const { start, end, offset, path } of snapshot.mappings) {
    have<number>(end, offset);
    have<Uint8Array | undefined>(snapshot.readMemory(start, 1), snapshot.readFile(path));
  }
  for (const thread of snapshot.threads) {
    have<[ThreadSnapshot, number, string, Uint8Array | undefined]>([thread, thread.tid, thread.name, thread.slots]);
    have<number | undefined>(thread.threadPointer, thread.selectors?.gs, thread.segmentBases?.fs);
  }
}

/** `program` is examples/programs/threads.i386. */
export async function useRun(program: Uint8Array): Promise<void> {
  const heard = new Set<string>();
  const guest: Guest = start(program, {
    args: ["one"],
    argv0: "threads",
    env: { NAME: "value" },
    kernel: "6.1",
    kernelBits: 32,
    overrides: { modifyLdt: false },
    seed: 1,
    timeout: 60,
    maxMemory: 2 ** 28,
    maxThreads: 10,
    maxProcesses: 2,
    maxFileBytes: 2 ** 20,
    cache: false,
    signal: new AbortController().signal,
    files: { "/tmp/text": "text", "/tmp/bytes": new Uint8Array(1), "/tmp/link": { link: "text" } },
    cwd: "/tmp",
    stdin: "",
    onThreadArea(event: ThreadAreaEvent) {
      have<[number, string]>([event.thread, event.text]);
      heard.add(event.kind);
    },
    onSyscall({ pid, tid, name, result, text }: SyscallEvent) {
      have<[number, number | undefined, string]>([pid, result, text]);
      const snapshot = guest.snapshot(tid);
      if (snapshot) readSnapshot(snapshot);
      heard.add(name);
    },
    onThread({ kind, pid, tid }: ThreadEvent) {
      have<["start" | "end", number, number]>([kind, pid, tid]);
      heard.add(kind);
    },
    onCrash(event: CrashEvent) {
      have<[number, number, string, string, CoreDump | undefined]>([
        event.pid,
        event.tid,
        event.signal,
        event.text,
        event.core(),
      ]);
    },
  });
  guest.pause();
  same(guest.paused, true);
  guest.resume();
  guest.kill("SIGCONT");

  const result: RunResult = await guest.result;
  same(`${result.outcome} ${result.status}`, "exited 0");
  same(
    ["set_thread_area", "write", "start"].every((name) => heard.has(name)),
    true,
  );
  have<string>(result.stdout, result.stderr);
  have<string | undefined>(result.signal, result.message, result.hint);
  same(result.readFile("/tmp/text")?.length, 4);

  const error = await run(new ArrayBuffer(4)).catch((thrown: unknown) => thrown);
  same(error instanceof RunError && `${error.name} ${error.status}`, "RunError 126");
  same(new RunError(125, "why").message, "why");
}
