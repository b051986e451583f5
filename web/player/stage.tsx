import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { classes, Notice } from "../controls.js";
import { Picture } from "../picture/picture.js";
import { EMPTY_RECORDING, type Step } from "../recording.js";
import { alignSteps } from "./comparison.js";
import { kernelName } from "./kernel-picker.js";
import { StepList } from "./step-list.js";
import { Terminal } from "./terminal.js";
import { usePlayback } from "./use-playback.js";
import type { RecordedJob } from "./use-recording.js";

interface Props {
  readonly recorded: RecordedJob | undefined;
  readonly keyLine: number | undefined;
  readonly isRunning: boolean;
  /** Stops the run, or starts it again. */
  readonly onToggle: () => void;
}

/** One recording: the picture of the chosen step, the output, and the list of steps. */
export function Stage({ recorded, keyLine, isRunning, onToggle }: Props): VNode {
  const { baseline, position, seek } = usePlayback(recorded, keyLine);
  const recording = recorded?.recording ?? EMPTY_RECORDING;
  const { steps, subject, ending, omitted } = recording;
  const rows = useMemo(() => alignSteps(steps, baseline?.recording.steps ?? steps), [steps, baseline]);
  if (ending?.kind === "refused" && steps.length === 0) return <Notice text={ending.text} isError />;

  const step: Step | undefined = steps[position];
  const isCore = subject?.kind === "core";
  const names = recorded &&
    baseline && {
      own: kernelName(recorded.job.kernel, baseline.job.kernel),
      other: kernelName(baseline.job.kernel, recorded.job.kernel),
    };
  return (
    <div class={classes("stage", { alone: isCore })} aria-busy={isRunning}>
      <section class="panel scene" aria-label="Threads">
        <header>
          {!isCore && <Stepper position={position} count={steps.length} onSeek={seek} />}
          <Caption step={step} />
        </header>
        {step && <Picture scene={step.scene} previous={steps[position - 1]?.scene} subject={step.tid} />}
      </section>
      {!isCore && (
        <div class="side">
          <Terminal
            recording={recording}
            linesSoFar={position === steps.length - 1 ? Number.POSITIVE_INFINITY : (step?.lines ?? 0)}
            baseline={baseline?.recording.output}
            isRunning={isRunning}
            onToggle={onToggle}
          />
          <StepList rows={rows} position={position} omitted={omitted.steps} names={names} onSeek={seek} />
        </div>
      )}
    </div>
  );
}

function Stepper({
  position,
  count,
  onSeek,
}: {
  position: number;
  count: number;
  onSeek: (to: number) => void;
}): VNode {
  // At either end a button is only marked disabled, so that it keeps the keyboard's focus.
  return (
    <div class="stepper">
      <button type="button" aria-disabled={position <= 0} onClick={() => onSeek(position - 1)}>
        <span aria-hidden="true">← </span>Back
      </button>
      <button type="button" aria-disabled={position >= count - 1} onClick={() => onSeek(position + 1)}>
        Next<span aria-hidden="true"> →</span>
      </button>
      <input
        type="range"
        aria-label="Step"
        min={1}
        max={count}
        value={position + 1}
        onInput={({ currentTarget }) => onSeek(currentTarget.valueAsNumber - 1)}
      />
      <span class="count">
        {position + 1} of {count}
      </span>
    </div>
  );
}

function Caption({ step }: { step: Step | undefined }): VNode {
  return (
    <div class={`caption ${step?.kind ?? ""}`} aria-live="polite">
      <h2>{step?.story ?? "Loading…"}</h2>
      <p>
        <b>{step?.title}</b> {step?.detail}
      </p>
    </div>
  );
}
