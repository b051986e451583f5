import { useMemo, useRef, useState } from "preact/hooks";
import type { Job } from "../recording.js";
import { counterpart, openingStep } from "./comparison.js";
import type { Take } from "./use-recording.js";

interface Playback {
  /** The same program's last finished run on another kernel. */
  readonly baseline: Take | undefined;
  readonly position: number;
  seek(position: number): void;
}

const isEqual = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Keeps the reader's place, also across a change of kernel. */
export function usePlayback(take: Take | undefined, keyLine: number | undefined): Playback {
  const [chosen, setChosen] = useState<{ job: Job | undefined; position: number }>();
  const lastFinished = useRef<{ take: Take; position: number } | undefined>(undefined);
  const job = take?.job;
  const before = useMemo(() => {
    const last = lastFinished.current;
    const isSameProgram = last?.take.job.files === job?.files && isEqual(last?.take.job.args, job?.args);
    return isSameProgram && !isEqual(last?.take.job.kernel, job?.kernel) ? last : undefined;
  }, [job]);

  const natural = useMemo(() => {
    const { steps = [], ending } = take?.recording ?? {};
    if (!ending) return steps.length - 1;
    return before && steps.length > 0
      ? counterpart(steps, before.take.recording.steps, before.position)
      : openingStep(steps, keyLine);
  }, [take, before, keyLine]);

  const position = chosen && chosen.job === job ? chosen.position : natural;
  if (take?.recording.ending && position >= 0) lastFinished.current = { take, position };
  return {
    baseline: take?.recording.ending && before?.take,
    position,
    seek: (wanted: number) => {
      const last = (take?.recording.steps.length ?? 0) - 1;
      setChosen({ job, position: Math.max(0, Math.min(wanted, last)) });
    },
  };
}
