// The Worker: it does one job, and is then terminated.

import type { Request } from "../recording.js";
import { perform } from "./job.js";
import { onDemand } from "./on-demand.js";

const stopper = new AbortController();

addEventListener("message", ({ data }: MessageEvent<Request>): void => {
  if (data === "stop") stopper.abort();
  else void perform({ ...data, files: data.files.map(onDemand) }, (update) => postMessage(update), stopper.signal);
});
