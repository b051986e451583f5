import { setTimeout } from "node:timers/promises";
import { beforeEach } from "vitest";

// Many tests block on a child process. Vitest fails a worker that leaves its messages unread for a minute.
beforeEach(() => setTimeout(1));
