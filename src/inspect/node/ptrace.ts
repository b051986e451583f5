import { createRequire } from "node:module";
import { InspectError } from "../error.js";

export const Request = {
  detach: 17,
  getThreadArea: 25,
  getRegisterSet: 0x4204,
  seize: 0x4206,
  interrupt: 0x4207,
} as const;

const NT_PRSTATUS = 1;
const MAX_REGISTER_SET_BYTES = 512;
const P_PID = 1;
const CLD_TRAPPED = 4;
const Wait = { noHang: 1, stopped: 2, exited: 4, keep: 0x1000000, allThreads: 0x40000000 } as const;

/** A tracee that has stopped, with the signal it was about to receive, or one that has died. */
export type TraceeState = { readonly pendingSignal: number } | "dead" | "running";

/** The host's ptrace and waitid. Failures are returned as negative errno values. */
export interface Ptrace {
  request(request: number, tid: number, data?: number): number;
  /** The general registers, or the set that a core would hold in the given kind of note. */
  registers(tid: number, note?: number): Uint8Array | undefined;
  threadArea(tid: number, slot: number): Uint8Array | undefined;
  /** Leaves the event with the kernel, so that a signal is still delivered if this process is killed. */
  poll(tid: number): TraceeState;
  reap(tid: number): void;
}

let loaded: Ptrace | undefined;

export function loadPtrace(): Ptrace {
  if (process.platform !== "linux" || !["x64", "ia32", "arm64"].includes(process.arch)) {
    throw new InspectError(
      "live processes can be read only on Linux for x86 and AArch64: take a core, and inspect that",
    );
  }
  loaded ??= bind(loadKoffi());
  return loaded;
}

function loadKoffi(): typeof import("koffi") {
  try {
    return createRequire(import.meta.url)("koffi");
  } catch {
    throw new InspectError("reading a live process needs the optional package koffi: npm install koffi");
  }
}

function bind(koffi: typeof import("koffi")): Ptrace {
  const libc = koffi.load(null);
  const withValue = libc.func("long ptrace(int request, int tid, long address, long data)");
  const withBuffer = libc.func("long ptrace(int request, int tid, long address, void *data)");
  const waitid = libc.func("int waitid(int kind, int id, void *information, int options)");
  const is64Bit = process.arch !== "ia32";
  // Its own ArrayBuffer keeps this where it is while the kernel holds its address.
  const registerSet = new Uint8Array(new ArrayBuffer(MAX_REGISTER_SET_BYTES));

  return {
    request: (request: number, tid: number, data = 0) => (withValue(request, tid, 0, data) < 0 ? -koffi.errno() : 0),

    registers(tid: number, note = NT_PRSTATUS): Uint8Array | undefined {
      const words = [koffi.address(registerSet), BigInt(registerSet.length)];
      const vector = is64Bit ? BigUint64Array.from(words) : Uint32Array.from(words, Number);
      const failed = withBuffer(Request.getRegisterSet, tid, note, vector) < 0;
      return failed ? undefined : registerSet.slice(0, Number(vector[1]));
    },

    threadArea(tid: number, slot: number): Uint8Array | undefined {
      const userDesc = new Uint8Array(16);
      return withBuffer(Request.getThreadArea, tid, slot, userDesc) < 0 ? undefined : userDesc;
    },

    poll(tid: number): TraceeState {
      const information = new Int32Array(32);
      const options = Wait.stopped | Wait.exited | Wait.noHang | Wait.keep | Wait.allThreads;
      if (waitid(P_PID, tid, information, options) < 0) return "dead";
      const [code, status] = [information[2], information[is64Bit ? 6 : 5]];
      if (code === 0) return "running";
      // Above the signal is the ptrace event, if the stop is not a signal's delivery.
      return code === CLD_TRAPPED ? { pendingSignal: status >> 8 ? 0 : status } : "dead";
    },

    reap(tid: number): void {
      waitid(P_PID, tid, new Int32Array(32), Wait.exited | Wait.noHang | Wait.allThreads);
    },
  };
}
