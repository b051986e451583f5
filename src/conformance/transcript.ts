/** How one run of the graded command went. Its text is untrusted. */
export interface Outcome {
  readonly stdout: string;
  readonly stderr: string;
  /** The exit status, with 128+N for signal N; or why the command was stopped. */
  readonly ending: number | string;
}

export interface Transcript {
  /** The probe's results, and then how it ended if that was not by itself. */
  readonly lines: readonly string[];
  readonly isComplete: boolean;
  /** The probe found that the target lacks something that a correct kernel may lack. */
  readonly skipReason?: string;
  /** The probe ran, but without the case's name. */
  readonly lacksArgument: boolean;
}

/** Other output may come before the mark. Quotes and backslashes give away a tracer's copy of the probe's line. */
const PROBE_LINE = /probe> ([^"\\\r\n]{1,200})\r*$/gm;
const END = "[end]";
const SKIP = "[skip] ";
const USAGE = "[usage]";
const MOST_LINES = 1000;
const SIGNAL_BASE = 128;
const LAST_SIGNAL = 64;

export function readTranscript({ stdout, ending }: Outcome): Transcript {
  const printed = Array.from(stdout.matchAll(PROBE_LINE), ([, line]) => line).slice(0, MOST_LINES);
  const lines = printed.filter((line) => !line.startsWith("["));
  // A probe that reached its end has said everything, whatever status a wrapper exits with.
  const isComplete = printed.includes(END) && typeof ending === "number";
  return {
    lines: isComplete ? lines : [...lines, describeEnding(ending)],
    isComplete,
    skipReason: printed.find((line) => line.startsWith(SKIP))?.slice(SKIP.length),
    lacksArgument: printed.includes(USAGE),
  };
}

/** A signal is worded as the probe's own handler words it, so a target without handlers can pass a case that faults. */
function describeEnding(ending: number | string): string {
  if (typeof ending === "string") return ending;
  const signal = ending - SIGNAL_BASE;
  return signal > 0 && signal <= LAST_SIGNAL ? `fatal signal: ${signal}` : `exited early with status ${ending}`;
}
