import { useMemo, useRef, useState } from "preact/hooks";
import type { Job } from "../recording.js";
import { counterpart, openingStep } from "./comparison.js";
import type { RecordedJob } from "./use-recording.js";

interface Playback {
  /** The same program's last finished run on another kernel. */
  readonly baseline: RecordedJob | undefined;
  readonly position: number;
  seek(position: number): void;
}

const isEqual = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Keeps the reader's place, also across a change of kernel. */
export function usePlayback(recorded: RecordedJob | undefined, keyLine: number | undefined): Playback {
  const [chosen, setChosen] = useState<{ job: Job | undefined; position: number }>();
  const lastFinished = useRef<{ recorded: RecordedJob; position: number } | undefined>(undefined);
  const job = recorded?.job;
  const before = useMemo(() => {
    const last = lastFinished.current;
    const isSameProgram = last?.recorded.job.files === job?.files && isEqual(last?.recorded.job.args, job?.args);
    return isSameProgram && !isEqual(last?.recorded.job.kernel, job?.kernel) ? last : undefined;
  }, [job]);

  const natural = useMemo(() => {
    const { steps = [], ending } = recorded?.recording ?? {};
    if (!ending) return steps.length - 1;
    return before && steps.length > 0
      ? counterpart(steps, before.recorded.recording.steps, before.position)
      : openingStep(steps, keyLine);
  }, [recorded, before, keyLine]);

  const position = chosen && chosen.job === job ? chosen.position : natural;
  if (recorded?.recording.ending && position >= 0) lastFinished.current = { recorded, position };
  return {
    baseline: recorded?.recording.ending && before?.recorded,
    position,
    seek: (wanted: number) => {
      const last = (recorded?.recording.steps.length ?? 0) - 1;
      setChosen({ job, position: Math.max(0, Math.min(wanted, last)) });
    },
  };
}
