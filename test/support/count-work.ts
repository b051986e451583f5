import { Session } from "node:inspector";

/**
 * Starts counting how often the functions and blocks of some files run, which unlike time is the same on a busy machine.
 * Import them afterwards. The function that is returned gives the count since it was last called.
 */
export function countWork(files: RegExp): () => number {
  const session = new Session();
  session.connect();
  session.post("Profiler.enable");
  session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
  return () => {
    let total = 0;
    // A session in the same thread answers at once.
    session.post("Profiler.takePreciseCoverage", (error, coverage) => {
      if (error) throw error;
      const functions = coverage.result.filter(({ url }) => files.test(url)).flatMap((script) => script.functions);
      for (const { count } of functions.flatMap(({ ranges }) => ranges)) total += count;
    });
    return total;
  };
}
