import { diffArrays } from "diff";
import type { Step } from "../recording.js";

/** A line in the list of steps. One that lacks either index happened on only one of the two kernels. */
export interface Row {
  readonly step: Step;
  readonly index: number | undefined;
  readonly otherIndex: number | undefined;
}

const signature = ({ tid, title, detail }: Step): string => `${tid} ${title} ${detail}`;

/** Lines up two runs of one program. */
export function alignSteps(steps: readonly Step[], others: readonly Step[]): Row[] {
  const rows: Row[] = [];
  let [index, otherIndex] = [0, 0];
  for (const { added, removed, count } of diffArrays(others.map(signature), steps.map(signature))) {
    for (let i = 0; i < count; i++) {
      const step = removed ? others[otherIndex] : steps[index];
      rows.push({ step, index: removed ? undefined : index++, otherIndex: added ? undefined : otherIndex++ });
    }
  }
  return rows;
}

export const differs = ({ index, otherIndex }: Row): boolean => index === undefined || otherIndex === undefined;

/** The step of this run that stands where `otherIndex` stood in the other. */
export function counterpart(steps: readonly Step[], others: readonly Step[], otherIndex: number): number {
  const rows = alignSteps(steps, others);
  const at = rows.findIndex((row) => row.otherIndex === otherIndex);
  if (rows[at]?.index !== undefined) return rows[at].index;
  const { title, lines } = others[otherIndex];
  const alike = steps.findIndex((step) => step.title === title && step.lines === lines);
  return alike >= 0 ? alike : (rows.slice(at).find(({ index }) => index !== undefined)?.index ?? steps.length - 1);
}

/** Where a run opens: at its key line, at the crash or stop that ended it, or when it last had most threads. */
export function openingStep(steps: readonly Step[], keyLine?: number): number {
  const key = keyLine === undefined ? -1 : steps.findIndex(({ lines }) => lines >= keyLine);
  if (key >= 0) return key;
  if (steps.at(-1)?.kind === "moment" || steps.at(-1)?.kind === "refusal") return steps.length - 1;
  const counts = steps.map(({ scene }) => scene.lanes.length + scene.hiddenThreads);
  return counts.lastIndexOf(Math.max(...counts));
}
