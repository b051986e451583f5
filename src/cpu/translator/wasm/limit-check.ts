import { PAGE_SHIFT, READ_LIMITS, WRITE_LIMITS } from "../../layout.js";
import { type Code, OP } from "./code.js";

/** Turns the guest address on the stack into the limit of accesses that start there. */
export function loadLimit(code: Code, write: boolean): Code {
  return code
    .i32(PAGE_SHIFT - 2)
    .op(OP.shrU)
    .i32(~3)
    .op(OP.and)
    .load32(write ? WRITE_LIMITS : READ_LIMITS);
}
