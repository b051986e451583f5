import type { AreaEvent } from "../../src/area/index.js";

/** A thread-area event in plain words. Its figures are in the line that `--trace` prints, shown beside this. */
export function storyOf(event: AreaEvent): string {
  const { kind, thread, slot, reason, cleared, parent } = event;
  const register = event.register?.toUpperCase();
  const who = `Thread ${thread}`;
  if (kind === "reload") {
    return reason
      ? `The kernel cannot load ${register} of thread ${thread} again, and makes it null.`
      : `The kernel loads ${register} of thread ${thread} again, and the processor caches the base it finds now.`;
  }
  if (reason) return `${who} is refused, and nothing changes.`;
  switch (kind) {
    case "set_thread_area":
      if (slot === undefined) return `${who} gives the kernel its thread pointer to keep.`;
      return cleared ? `${who} empties slot ${slot}.` : `${who} has the kernel describe a segment in slot ${slot}.`;
    case "get_thread_area":
      return `${who} asks the kernel for ${slot === undefined ? "its thread pointer" : `what slot ${slot} holds`}.`;
    case "arch_prctl":
      return baseStory(who, event);
    case "rdhwr":
      return `${who} reads its thread pointer. The instruction traps, and the kernel answers for it.`;
    case "load":
      return `${who} loads a selector into ${register}, and the processor caches that segment's base.`;
    case "clone":
      if (event.base === undefined) return `${who} begins with a copy of the slots of thread ${parent}.`;
      return slot === undefined
        ? `Thread ${parent} starts thread ${thread}, for which the kernel keeps a separate pointer.`
        : `Thread ${parent} starts thread ${thread}. The selector is the same, but the new thread has its own slot ${slot}.`;
    case "exec":
      return `${who} begins another program${cleared ? ", and its slots are emptied" : ""}.`;
    default:
      return `${kind} acts on thread ${thread}.`;
  }
}

function baseStory(who: string, { operation = "", slot }: AreaEvent): string {
  const [, action, register] = /^ARCH_(GET|SET)_([FG]S)$/.exec(operation) ?? [];
  if (action === undefined) return `${who} asks the kernel about the processor.`;
  if (action === "GET") return `${who} asks the kernel for the base of ${register}.`;
  return `${who} has the kernel set the base of ${register}, ${slot === undefined ? "with no slot" : `for which it borrows slot ${slot}`}.`;
}
