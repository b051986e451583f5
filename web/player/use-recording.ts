import { useEffect, useRef, useState } from "preact/hooks";
import { EMPTY_RECORDING, type Ending, extended, type Job, type Recording, type Request } from "../recording.js";

/** How long a Worker has to stop by itself, and send a last picture, before it is terminated. */
const GRACE_MILLISECONDS = 1500;

export interface RecordedJob {
  readonly job: Job;
  readonly recording: Recording;
}

/**
 * Does each new job in a Worker of its own. Until its first update arrives, the previous job's recording is returned.
 */
export function useRecording(job: Job): { recorded: RecordedJob | undefined; stop(): void } {
  const [recorded, setRecorded] = useState<RecordedJob>();
  const stop = useRef<() => void>(() => {});

  useEffect(() => {
    const worker = new Worker("worker.js");
    const ask = (request: Request): void => worker.postMessage(request);
    let recording = EMPTY_RECORDING;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const close = (): void => {
      clearTimeout(timer);
      worker.onmessage = worker.onerror = null;
      worker.terminate();
    };
    const publish = (next: Recording): void => {
      recording = next;
      setRecorded({ job, recording });
      if (recording.ending) close();
    };
    const end = (ending: Ending): void => publish({ ...recording, ending });

    worker.onmessage = ({ data }: MessageEvent<Recording>): void => publish(extended(recording, data));
    worker.onerror = ({ message }: ErrorEvent): void =>
      end({ kind: "refused", text: `The runner failed: ${message ?? "worker.js cannot be loaded"}` });
    stop.current = (): void => {
      ask("stop");
      timer ??= setTimeout(() => end({ kind: "stopped", text: "Stopped" }), GRACE_MILLISECONDS);
    };
    ask(job);
    return close;
  }, [job]);

  return { recorded, stop: () => stop.current() };
}
