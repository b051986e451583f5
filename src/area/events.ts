import type { CallName } from "./abi.js";
import { errnoName } from "./errno.js";
import type { Word } from "./memory.js";

/** Something that happened to a thread area. Only the fields that apply are present. */
export interface AreaEvent {
  /** The `id` of the thread whose area it concerns. */
  readonly thread: number;
  /** "load" is the program loading a segment register; "reload" is the kernel doing so, to a different effect. */
  readonly kind: CallName | "clone" | "exec" | "ptrace" | "load" | "reload" | "rdhwr";
  /** The request within the call, such as ARCH_SET_FS. */
  readonly operation?: string;
  /** In a clone: the thread that made the call. */
  readonly parent?: number;
  readonly register?: string;
  /** An index into the GDT, or for modify_ldt the LDT. */
  readonly slot?: number;
  readonly selector?: number;
  /** A segment's base, or the MIPS or m68k thread pointer. */
  readonly base?: Word;
  /** The limit and flags fields of a user_desc. */
  readonly limit?: number;
  readonly flags?: number;
  readonly cleared?: boolean;
  /** Positive, and present if a call was refused. */
  readonly errno?: number;
  /** Why a call or a selector was refused. */
  readonly reason?: string;
}

export type Observer = (event: AreaEvent) => void;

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
