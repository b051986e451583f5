import type { Syscalls } from "../../tasks/syscall.js";
import { attributeCalls } from "./attributes.js";
import { copyCalls } from "./copy.js";
import { descriptorCalls } from "./descriptors.js";
import { directoryCalls } from "./directories.js";
import { eventCalls } from "./events.js";
import { ioctlCalls } from "./ioctl.js";
import { lockCalls } from "./locks.js";
import { nameCalls } from "./names.js";
import { openCalls } from "./open.js";
import { pollCalls } from "./poll.js";
import { readWriteCalls } from "./read-write.js";
import { socketCalls } from "./sockets.js";
import { statCalls } from "./stat.js";
import { syncCalls } from "./sync.js";

export const fileCalls: Syscalls = {
  ...openCalls,
  ...descriptorCalls,
  ...readWriteCalls,
  ...copyCalls,
  ...statCalls,
  ...attributeCalls,
  ...nameCalls,
  ...directoryCalls,
  ...lockCalls,
  ...syncCalls,
  ...pollCalls,
  ...eventCalls,
  ...ioctlCalls,
  ...socketCalls,
};
