// Lays out dropped files. It needs a Worker because only there can a core be read on demand.
import { layoutOf } from "../../src/inspect-api/index.js";
import { sortFiles } from "../worker/files.js";
import { onDemand } from "../worker/on-demand.js";
import { shownMessage } from "../worker/text.js";
import type { LayoutAnswer, LayoutJob } from "./job.js";

addEventListener("message", ({ data }: MessageEvent<LayoutJob>): void => postMessage(answer(data)));

function answer({ files: dropped, ...options }: LayoutJob): LayoutAnswer {
  try {
    const given = dropped.map(onDemand);
    const { core, program } = sortFiles(given);
    const subject = core ?? program ?? given[0];
    const files = Object.fromEntries(given.filter((file) => file !== core).map((file) => [file.name, file]));
    return { layout: layoutOf(subject, { ...options, name: subject.name, exe: program, files }) };
  } catch (error) {
    return { error: shownMessage(error instanceof Error ? error.message : String(error)) };
  }
}
