import { EXECUTE, type GuestMemory, PAGE_SIZE, READ, WRITE } from "../../cpu/index.js";
import type { MappingUsage } from "../fs/special/tasks-view.js";
import {
  DONT_DUMP,
  DONT_FORK,
  GROWS_DOWN,
  LOCKED,
  type Mapping,
  NEVER_WRITABLE,
  NO_RESERVE,
  WIPE_ON_FORK,
} from "../memory/mapping.js";

/** What /proc/PID/smaps tells of a mapping. gdb's gcore goes by it to choose what to save. */
export function mappingUsage(memory: GuestMemory, { start, end, file, shared, rights, flags }: Mapping): MappingUsage {
  const used = memory.usedPages(start, end - start);
  const dirty = PAGE_SIZE * (file ? used.filter((page) => memory.isDirty(page)) : used).length;
  const properties = {
    rd: rights & READ,
    wr: rights & WRITE,
    ex: rights & EXECUTE,
    sh: shared && !(flags & NEVER_WRITABLE),
    mr: true,
    mw: !(flags & NEVER_WRITABLE),
    me: true,
    ms: shared,
    gd: flags & GROWS_DOWN,
    lo: flags & LOCKED,
    dc: flags & DONT_FORK,
    nr: flags & NO_RESERVE,
    wf: flags & WIPE_ON_FORK,
    dd: flags & DONT_DUMP,
  };
  return {
    resident: PAGE_SIZE * used.length,
    dirty,
    anonymous: shared ? 0 : dirty,
    flags: Object.entries(properties).flatMap(([name, holds]) => (holds ? [name] : [])),
  };
}
