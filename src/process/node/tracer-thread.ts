/** The words that the tracing thread shares with the thread that started it. */
export const Word = { tid: 0, asked: 1, answered: 2, callsMade: 3, mustEnd: 4, gaveUp: 5 } as const;

/** How long either thread may be blocked in the kernel before the other gives up on it. */
export const BLOCKED_LIMIT_SECONDS = 10;

/**
 * The program of the tracing thread. It is text so that it is the same in the library and in any bundle.
 *
 * It makes the ptrace calls that it is sent, and ends when told to, or when its caller is blocked: that may be on a
 * file which the stopped process itself serves. It also keeps putting off a timer that sends SIGCONT to this process.
 * So if this process is stopped, even by SIGSTOP, it goes on a second later instead of leaving its tracees stopped.
 */
export const TRACER_THREAD = `
const { readFileSync, readlinkSync } = require("node:fs");
const { receiveMessageOnPort, workerData } = require("node:worker_threads");
const { port, words, koffiPath, caller } = workerData;
const SYSCALLS = { x64: [222, 223, 226], ia32: [259, 260, 263], arm64: [107, 110, 111] };
const [TIMER_CREATE, TIMER_SETTIME, TIMER_DELETE] = SYSCALLS[process.arch];
const [CLOCK_MONOTONIC, SIGCONT, PTRACE_GETREGSET, TICK_MS] = [1, 18, 0x4204, 200];
const is64Bit = process.arch !== "ia32";
const longs = (...values) => (is64Bit ? BigUint64Array.from(values, BigInt) : Uint32Array.from(values, Number));

function answer(message) {
  port.postMessage(message);
  Atomics.add(words, ${Word.answered}, 1);
  Atomics.notify(words, ${Word.answered});
}

function bindPtrace(koffi, libc) {
  const ptrace = libc.func("long ptrace(int request, int tid, long address, void *data)");
  // Its own ArrayBuffer keeps this where it is while the kernel holds its address.
  const buffer = new Uint8Array(new ArrayBuffer(512));
  const bufferAddress = koffi.address(buffer);
  return ({ request, tid, address = 0, size = 0 }) => {
    const vector = request === PTRACE_GETREGSET ? longs(bufferAddress, size) : undefined;
    if (ptrace(request, tid, address, vector ?? (size ? buffer : null)) < 0) return koffi.errno();
    return size ? buffer.slice(0, vector ? Number(vector[1]) : size) : 0;
  };
}

// These are raw system calls because glibc before 2.34 has its wrappers in a library that Node does not load.
function createTimer(libc) {
  const create = libc.func("long syscall(long number, long clock, void *event, void *timer)");
  const control = libc.func("long syscall(long number, long timer, long flags, void *times, void *old)");
  const [event, timer] = [new Int32Array(16), Int32Array.of(-1)];
  event[is64Bit ? 2 : 1] = SIGCONT;
  create(TIMER_CREATE, CLOCK_MONOTONIC, event, timer);
  const everySecond = longs(1, 0, 1, 0);
  return {
    putOff: () => control(TIMER_SETTIME, timer[0], 0, everySecond, null),
    remove: () => control(TIMER_DELETE, timer[0], 0, null, null),
  };
}

let lastSleep;
let ticksAsleep = 0;
function isCallerBlocked() {
  const status = readFileSync("/proc/self/task/" + caller + "/status", "latin1");
  const sleep = /^State:\\s[SD].*^voluntary_ctxt_switches:\\s(\\d+)/ms.exec(status)?.[1];
  ticksAsleep = sleep !== undefined && sleep === lastSleep ? ticksAsleep + 1 : 0;
  lastSleep = sleep;
  return ticksAsleep * TICK_MS >= ${BLOCKED_LIMIT_SECONDS * 1000};
}

function serve(ptrace, timer) {
  const mustEnd = () => Atomics.load(words, ${Word.mustEnd}) !== 0;
  const make = (call) => {
    if (Atomics.add(words, ${Word.callsMade}, 1) % 64 === 0) timer.putOff();
    return mustEnd() ? 0 : ptrace(call);
  };
  for (let served = 0; !mustEnd(); ) {
    timer.putOff();
    if (Atomics.wait(words, ${Word.asked}, served, TICK_MS) === "timed-out") {
      if (isCallerBlocked()) return Atomics.store(words, ${Word.gaveUp}, 1);
    } else if (Atomics.load(words, ${Word.asked}) !== served && !mustEnd()) {
      served++;
      answer(receiveMessageOnPort(port).message.map(make));
    }
  }
}

let timer;
try {
  Atomics.store(words, ${Word.tid}, Number(readlinkSync("/proc/thread-self").split("/").pop()));
  const koffi = require(koffiPath);
  const libc = koffi.load(null);
  timer = createTimer(libc);
  serve(bindPtrace(koffi, libc), timer);
} catch (error) {
  answer(String(error.message).split("\\n")[0]);
} finally {
  timer?.remove();
  port.close();
}
`;
