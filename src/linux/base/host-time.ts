const hrtime = globalThis.process?.hrtime;
const [startSeconds] = hrtime?.() ?? [0];

/** In milliseconds, from about when the host process began. Node takes a tenth of a short run to load `performance`. */
export function hostTime(): number {
  if (!hrtime) return performance.now();
  const time = hrtime();
  return (time[0] - startSeconds) * 1e3 + time[1] / 1e6;
}
