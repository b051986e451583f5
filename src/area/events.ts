import { errnoName } from "./errno.js";
import type { AreaEvent } from "./types.js";

/** One line for a trace, such as `[1] set_thread_area: slot 12, selector 0x63, base 0x1000, …`. */
export function describeEvent(event: AreaEvent): string {
  const facts: string[] = [];
  if (event.parent !== undefined) facts.push(`from thread ${event.parent}`);
  if (event.slot !== undefined) facts.push(`slot ${event.slot}`);
  for (const field of ["selector", "base", "limit", "flags"] as const) {
    const value = event[field];
    if (value !== undefined) facts.push(`${field} 0x${value.toString(16)}`);
  }
  if (event.cleared) facts.push("cleared");
  if (event.reason) facts.push(`refused${event.errno ? ` with ${errnoName(event.errno)}` : ""}: ${event.reason}`);
  const subject = [event.kind, event.operation, event.register].filter(Boolean).join(" ");
  return `[${event.thread}] ${subject}${facts.length > 0 ? ": " : ""}${facts.join(", ")}`;
}
