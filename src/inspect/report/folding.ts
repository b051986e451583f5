// Which variables the default table leaves out. Most of a large program's are never touched.
import { NOT_ALLOCATED } from "../../process/libc/threads.js";
import { isCLibrary } from "../../process/modules/images.js";
import type { Report, VariableReport } from "./report.js";

const C_LIBRARY_NAMES = /^(__libc_|__resp$|tcache|thread_arena$)/;

export interface Folding {
  /** Threads after the first get one line of heading, and none for their blocks. */
  readonly isCompact: boolean;
  shows(key: string, variable: VariableReport, isFirstThread: boolean): boolean;
}

export const UNFOLDED: Folding = { isCompact: false, shows: () => true };

/**
 * The levels of folding, longest table first. At each, the first thread shows all that has changed or that differs
 * between threads.
 */
export function foldings({ threads: [first, ...others] }: Report): Folding[] {
  const differs = (key: string, { bytes, display }: VariableReport): boolean =>
    bytes === null || bytes !== first.variables[key]?.bytes || display !== first.variables[key].display;
  const varying = new Set(
    others.flatMap(({ variables }) => Object.keys(variables).filter((key) => differs(key, variables[key]))),
  );
  const hasOwnValue = (key: string, { initial, unavailable }: VariableReport): boolean =>
    varying.has(key) && !initial && unavailable !== NOT_ALLOCATED.unavailable;
  const isLibcInternal = (key: string, { module, bytes }: VariableReport): boolean =>
    bytes !== null && !key.endsWith("errno") && (isCLibrary(module) || C_LIBRARY_NAMES.test(key));
  const folding = (isCompact: boolean, showsLater: typeof hasOwnValue): Folding => ({
    isCompact,
    shows: (key, variable, isFirstThread) =>
      isFirstThread ? !variable.initial || varying.has(key) : showsLater(key, variable),
  });
  return [
    folding(false, (key) => varying.has(key)),
    folding(true, hasOwnValue),
    folding(true, (key, variable) => hasOwnValue(key, variable) && !isLibcInternal(key, variable)),
  ];
}
