import { setTimeout } from "node:timers/promises";

/**
 * Vitest fails a worker that leaves its messages unread for a minute, and many tests block on a child process. One that
 * may block for that long by itself calls this first, since the end of a hook is a message too.
 */
export const readMessages = (): Promise<void> => setTimeout(Number(process.env.YIELD_MS ?? 1));
