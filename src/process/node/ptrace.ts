import { createRequire } from "node:module";
import { InspectError } from "../../files/error.js";

/** The arguments of one ptrace call. `size` is how many bytes it may give back. */
export interface Call {
  readonly request: number;
  readonly tid: number;
  readonly address?: number;
  readonly size?: number;
}

/** The bytes that a call gave back, or else its errno, which is 0 for success. */
export type Outcome = Uint8Array | number;

const NT_PRSTATUS = 1;
const MAX_REGISTER_SET_BYTES = 512;
const USER_DESC_BYTES = 16;

export const ptrace = {
  seize: (tid: number): Call => ({ request: 0x4206, tid }),
  interrupt: (tid: number): Call => ({ request: 0x4207, tid }),
  /** The general registers, or the set that a core would hold in the given kind of note. */
  registers: (tid: number, note = NT_PRSTATUS): Call => ({
    request: 0x4204,
    tid,
    address: note,
    size: MAX_REGISTER_SET_BYTES,
  }),
  threadArea: (tid: number, slot: number): Call => ({ request: 25, tid, address: slot, size: USER_DESC_BYTES }),
};

export function bytesOf(outcome: Outcome): Uint8Array | undefined {
  return typeof outcome === "number" ? undefined : outcome;
}

const P_PID = 1;
const CLD_TRAPPED = 4;
const Wait = { noHang: 1, exited: 4, keep: 0x1000000, allThreads: 0x40000000 } as const;

/** What any thread of the tracer's process may do. Only the tracing thread may call ptrace. */
export interface Libc {
  readonly koffiPath: string;
  /** Collects a tracee if it has died. */
  reap(tid: number): void;
  /** Ends this process without waiting for its threads. */
  exit(status: number): void;
}

let loaded: Libc | undefined;

export function loadLibc(): Libc {
  if (process.platform !== "linux" || !["x64", "ia32", "arm64"].includes(process.arch)) {
    throw new InspectError(
      "live processes can be read only on Linux for x86 and AArch64: take a core, and inspect that",
    );
  }
  loaded ??= bind(...loadKoffi());
  return loaded;
}

function loadKoffi(): [koffi: typeof import("koffi"), path: string] {
  try {
    const require = createRequire(import.meta.url);
    return [require("koffi"), require.resolve("koffi")];
  } catch {
    throw new InspectError("reading a live process needs the optional package koffi: npm install koffi");
  }
}

function bind(koffi: typeof import("koffi"), koffiPath: string): Libc {
  const libc = koffi.load(null);
  const waitid = libc.func("int waitid(int kind, int id, void *information, int options)");
  const information = new Int32Array(32);
  const options = Wait.exited | Wait.noHang | Wait.allThreads;
  return {
    koffiPath,
    reap(tid: number): void {
      // A tracer is told of stops too, and collecting one would discard the signal that the thread is about to get.
      if (waitid(P_PID, tid, information, options | Wait.keep) < 0) return;
      const code = information[2];
      if (code !== 0 && code !== CLD_TRAPPED) waitid(P_PID, tid, information, options);
    },
    exit: libc.func("void _exit(int status)"),
  };
}
