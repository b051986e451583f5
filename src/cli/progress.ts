import type { Progress } from "../compression/index.js";

const INTERVAL_MS = 200;
const CLEAR_LINE = "\r\x1b[K";

/** Runs `work`, showing the progress that it reports on one line of a terminal. Quick work shows nothing. */
export function withProgress<T>(work: (onProgress?: (progress: Progress) => void) => T): T {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return work();
  let due = performance.now() + INTERVAL_MS;
  let isShown = false;
  try {
    return work(({ bytes, fraction }) => {
      if (performance.now() < due) return;
      const size = `${Math.round(bytes / 2 ** 20)} MiB`;
      const text = fraction === undefined ? `Reading: ${size}` : `Unpacking: ${Math.floor(100 * fraction)}%, ${size}`;
      process.stderr.write(`${CLEAR_LINE}${text}`);
      due = performance.now() + INTERVAL_MS;
      isShown = true;
    });
  } finally {
    if (isShown) process.stderr.write(CLEAR_LINE);
  }
}
