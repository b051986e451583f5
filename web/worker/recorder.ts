import type { FileOptions } from "../../src/inspect-api/index.js";
import type { RunOptions, Snapshot, SyscallEvent, ThreadAreaEvent, ThreadEvent } from "../../src/linux/index.js";
import { LIMITS, type Recording, type Step } from "../recording.js";
import { Output } from "./output.js";
import { sceneOfGuest } from "./scene.js";
import { storyOf } from "./story.js";
import { counted, shown } from "./text.js";

type Caption = Omit<Step, "lines" | "scene">;

/** Turns a run into steps, each with a picture of all threads, so that it can be walked both ways afterwards. */
export class Recorder {
  private readonly steps: Step[] = [];
  private readonly output = new Output();
  /** The process of each living thread. */
  private readonly pids = new Map<number, number>();
  private readonly sent = { steps: 0, characters: 0 };
  private readonly routineSteps = { output: 0, reads: 0 };
  private omittedSteps = 0;
  private pendingClone: ThreadAreaEvent | undefined;
  private lastEvent: string | undefined;

  /** With `files` at hand, the inspector need not copy them out of the guest at every step. */
  constructor(
    private readonly snapshot: (pid: number) => Snapshot | undefined,
    private readonly files: FileOptions["files"],
  ) {}

  listeners(): RunOptions {
    return {
      stdout: (bytes: Uint8Array) => this.output.write(bytes),
      onThread: (event: ThreadEvent) => this.threadChanged(event),
      onThreadArea: (event: ThreadAreaEvent) => this.areaChanged(event),
      onSyscall: (event: SyscallEvent) => this.callEnded(event),
      onCrash: ({ tid, pid, signal, text }) => {
        // The first process crashes once, but its children may go on doing so.
        if (pid !== this.steps[0].tid && !this.admitsEvent(false)) return;
        this.add({ kind: "refusal", tid, title: signal, detail: text, story: `Thread ${tid} crashes.` });
      },
    };
  }

  stopped(): void {
    const [tid] = this.pids.keys();
    if (tid !== undefined)
      this.add({ kind: "moment", tid, title: "stopped", detail: "", story: "You stopped it here." });
  }

  /** What has been recorded since the last call. */
  takeUpdate(): Recording {
    const { steps, output, sent } = this;
    const update = { steps: steps.slice(sent.steps), output: output.text.slice(sent.characters) };
    sent.steps = steps.length;
    sent.characters = output.text.length;
    return { ...update, omitted: { steps: this.omittedSteps, bytes: output.omittedBytes } };
  }

  private threadChanged({ kind, tid, pid }: ThreadEvent): void {
    if (kind === "end") {
      this.pids.delete(tid);
      return;
    }
    this.pids.set(tid, pid);
    if (this.steps.length === 0) {
      this.add({ kind: "moment", tid, title: "start", detail: "", story: "A new program has no thread area yet." });
    }
    if (this.pendingClone) this.addEvent(this.pendingClone);
    this.pendingClone = undefined;
  }

  private areaChanged(event: ThreadAreaEvent): void {
    // A clone is reported just before its thread exists.
    if (event.kind === "clone" && !event.reason) this.pendingClone = event;
    else if (!this.pendingClone) this.addEvent(event);
  }

  private addEvent(event: ThreadAreaEvent): void {
    const { kind, thread, operation, register, reason, text } = event;
    // On m68k every use of a variable is a call. A run of them is one step.
    const isRead = kind === "get_thread_area" || kind === "rdhwr";
    const isRepeat = isRead && text === this.lastEvent;
    this.lastEvent = text;
    if (isRepeat || !this.admitsEvent(isRead)) return;
    this.add({
      kind: reason ? "refusal" : "event",
      tid: thread,
      title: [kind, operation, register].filter(Boolean).join(" "),
      detail: /: (.*)/.exec(text)?.[1] ?? "",
      story: storyOf(event),
    });
  }

  private callEnded({ tid }: SyscallEvent): void {
    const recordedLines = this.steps.at(-1)?.lines;
    const isFull = this.steps.length >= LIMITS.steps || this.routineSteps.output >= LIMITS.routineSteps;
    if (isFull || this.output.lines === recordedLines) return;
    const lines = this.output.takeLines();
    if (lines.length === 0) return;
    this.routineSteps.output++;
    const story = `Thread ${tid} prints ${lines.length === 1 ? "a line" : counted(lines.length, "line")}.`;
    this.add({ kind: "output", tid, title: "output", detail: shown(lines.join(" ⏎ ")), story });
  }

  /** Counts the event against the limits, or else as left out. */
  private admitsEvent(isRead: boolean): boolean {
    const hasRoom = this.steps.length < LIMITS.steps && (!isRead || this.routineSteps.reads++ < LIMITS.routineSteps);
    if (!hasRoom) this.omittedSteps++;
    return hasRoom;
  }

  private add(caption: Caption): void {
    const snapshots = [...new Set(this.pids.values())].flatMap((pid) => this.snapshot(pid) ?? []);
    this.steps.push({ ...caption, lines: this.output.lines, scene: sceneOfGuest(snapshots, caption.tid, this.files) });
  }
}
