import { setTimeout } from "node:timers/promises";
import { beforeAll, beforeEach } from "vitest";

// Many tests block on a child process. Vitest fails a worker that leaves its messages unread for a minute, so slow
// tests, which may block for that long by themselves, first wait until all have arrived.
const readMessages = () => setTimeout(Number(process.env.YIELD_MS ?? 1));

beforeAll(readMessages);
beforeEach(readMessages);
