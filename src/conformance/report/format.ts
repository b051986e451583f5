import type { Report, Result } from "../grade.js";

/** One way of printing a run. Each method gives whole lines, and escapes what came from the graded command. */
export interface Format {
  result(result: Result, index: number): string[];
  end(report: Report): string[];
}

/** Gives the command line that runs one case alone. */
export type Rerun = (name: string) => string;
