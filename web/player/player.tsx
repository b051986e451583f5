import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { printable } from "../../src/text/printable.js";
import { Choice, Notice } from "../controls.js";
import type { KernelChoice } from "../recording.js";
import { ignoredNotice, type Route } from "../routes.js";
import { EXAMPLES, type Example } from "./examples.js";
import { DropTarget, FileButton } from "./file-inputs.js";
import { KernelPicker, NEWEST, RELEASES } from "./kernel-picker.js";
import { Stage } from "./stage.js";
import { useRecording } from "./use-recording.js";

interface OwnProgram {
  readonly files: readonly File[];
  /** As they were typed. */
  readonly args: string;
}

function readRoute(params: URLSearchParams): { example?: Example; kernel: KernelChoice; ignored: string[] } {
  const example = EXAMPLES.find(({ id }) => id === params.get("example"));
  const release = RELEASES.find((known) => known === params.get("kernel"));
  const bits = ([32, 64] as const).find((known) => `${known}` === params.get("bits"));
  const ignored = Object.entries({ example, kernel: release, bits }).filter(
    ([name, found]) => params.has(name) && !found,
  );
  const kernel = { release: release ?? example?.release ?? NEWEST, bits: bits ?? 64 };
  return { example, kernel, ignored: ignored.map(([name]) => name) };
}

/** Chooses what to run, and on which kernel. */
export function Player({ route, takesDrops }: { route: Route; takesDrops: boolean }): VNode {
  const [opened, setOpened] = useState<OwnProgram>();
  const [attempt, setAttempt] = useState(0);
  const { example: named, kernel, ignored } = readRoute(route.params);
  const own = named ? undefined : opened;
  const example = own ? undefined : (named ?? EXAMPLES[0]);
  const { files, args } = own ?? { files: (example as Example).files, args: "" };
  const job = useMemo(
    () => ({ files, args: splitWords(args), kernel }),
    [files, args, kernel.release, kernel.bits, attempt],
  );
  const { recorded, stop } = useRecording(job);

  // A run on another kernel replaces this one without a blank in between.
  const current = recorded?.job.files === files ? recorded : undefined;
  const isRunning = current?.job !== job || !current.recording.ending;
  const subject = current?.recording.subject;
  const open = (chosen: readonly File[]): void => {
    setOpened({ files: chosen, args: "" });
    route.set({});
  };
  const switchKernel = ({ release, bits }: KernelChoice): void =>
    route.set({ ...(example && { example: example.id }), kernel: release, bits: `${bits}` });

  return (
    <>
      {takesDrops && <DropTarget text="Drop a program, or a core dump with its program" onFiles={open} />}
      <div class="sources">
        <Choice
          label="Example"
          options={EXAMPLES.map(({ id, title }) => [id, title])}
          value={example?.id}
          onChange={(id) => route.set({ example: id })}
        />
        <p class="own-files">
          <span>or drop yours anywhere</span>
          <FileButton text="Open a program or core…" onFiles={open} />
        </p>
      </div>
      <Notice text={ignoredNotice(ignored)} />
      <div class="subject">
        {own ? (
          <OwnFiles program={own} takesArgs={subject?.kind === "program"} onChange={setOpened} />
        ) : (
          <p class="lesson">{example?.lesson}</p>
        )}
        {(example || subject?.kind === "program") && (
          <KernelPicker kernel={kernel} hasWidth={subject?.isX86 ?? false} onChange={switchKernel} />
        )}
      </div>
      <Stage
        recorded={current}
        keyLine={example?.keyLine}
        isRunning={isRunning}
        onToggle={isRunning ? stop : () => setAttempt(attempt + 1)}
      />
    </>
  );
}

interface OwnFilesProps {
  readonly program: OwnProgram;
  readonly takesArgs: boolean;
  readonly onChange: (program: OwnProgram) => void;
}

function OwnFiles({ program, takesArgs, onChange }: OwnFilesProps): VNode {
  const { files, args } = program;
  const add = (added: readonly File[]): void => {
    const byName = new Map([...files, ...added].map((file) => [file.name, file]));
    onChange({ args, files: [...byName.values()] });
  };
  return (
    <div class="opened">
      <ul aria-label="Open files">
        {files.map(({ name }) => (
          <li key={name}>{printable(name)}</li>
        ))}
      </ul>
      <FileButton text="Add files…" onFiles={add} />
      {takesArgs && (
        <input
          type="text"
          aria-label="Arguments"
          placeholder="arguments"
          spellcheck={false}
          defaultValue={args}
          onChange={({ currentTarget }) => onChange({ files, args: currentTarget.value })}
        />
      )}
    </div>
  );
}

/** At spaces, except within quotes. */
function splitWords(text: string): string[] {
  return [...text.matchAll(/"([^"]*)"|'([^']*)'|\S+/g)].map(([word, double, single]) => double ?? single ?? word);
}
