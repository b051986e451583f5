import { type RunOptions, run } from "../linux/index.js";
import type { Target } from "./grade.js";

/** threadarea's runner, without the cost of starting Node for each case. */
export function ownRunner(probe: Uint8Array, options: RunOptions): Target {
  return {
    name: "the runner",
    run: async (argument) => {
      const { stdout, outcome, status, message = "" } = await run(probe, { ...options, args: [argument] });
      return {
        stdout,
        stderr: message,
        ending: outcome === "timeout" ? `timed out after ${options.timeout} s` : status,
      };
    },
  };
}
