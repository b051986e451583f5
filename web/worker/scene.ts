// From the inspector's reports to scenes.

import { Fields } from "../../src/elf/index.js";
import { readUntyped } from "../../src/inspect/values/untyped.js";
import { type FileOptions, InspectError, inspectGuest, type Report } from "../../src/inspect-api/index.js";
import type { Snapshot } from "../../src/linux/index.js";
import { LIMITS, type Scene } from "../recording.js";
import { type LiveState, lanesOf } from "./lanes.js";
import { shownMessage } from "./text.js";

const PREVIEW_BYTES = 12;
const MOST_WARNINGS = 20;

export function sceneOfCore(report: Report): Scene {
  const lanes = lanesOf({ ...report, threads: report.threads.slice(0, LIMITS.threadsInCore) });
  const warnings = report.warnings.slice(0, MOST_WARNINGS).map(shownMessage);
  return { lanes, hiddenThreads: report.threads.length - lanes.length, warnings };
}

/** Where there are too many threads, `subject` and the oldest are drawn. */
export function sceneOfGuest(processes: readonly Snapshot[], subject: number, files: FileOptions["files"]): Scene {
  const tids = processes.flatMap(({ threads }) => threads.map(({ tid }) => tid));
  const drawn = new Set([subject, ...tids.filter((tid) => tid !== subject).slice(0, LIMITS.threadsInStep - 1)]);
  const warnings = new Set<string>();
  const lanes = processes.flatMap((whole) => {
    const process = { ...whole, threads: whole.threads.filter(({ tid }) => drawn.has(tid)) };
    if (process.threads.length === 0) return [];
    try {
      // Its warnings are left out: a program that is starting up lacks much, and the picture shows what.
      return lanesOf(inspectGuest(process, { files }), liveState(process));
    } catch (error) {
      if (!(error instanceof InspectError)) throw error;
      warnings.add(shownMessage(error.message));
      return [];
    }
  });
  return { lanes, hiddenThreads: tids.length - lanes.length, warnings: [...warnings] };
}

function liveState({ threads, readMemory }: Snapshot): LiveState {
  return {
    cachedBase: (tid, register) => threads.find((thread) => thread.tid === tid)?.segmentBases?.[register],
    preview(address: number): string {
      const bytes = readMemory(address, PREVIEW_BYTES);
      return bytes ? readUntyped(new Fields(bytes, { wordSize: 4, littleEndian: true })).display : "not mapped";
    },
  };
}
