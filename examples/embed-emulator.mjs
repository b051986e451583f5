// A toy i386 emulator that knows a handful of instructions and nothing about thread areas: the library does that part.
// Two threads run the same code, each counting in its own gs:0.
//   node examples/embed-emulator.mjs
import { encodeUserDesc, Flag, flatMemory, Kernel, Register } from "threadarea";

const [CLONE, CLONE_SETTLS] = [120, 0x80000];
const ram = new Uint8Array(0x10000);
const view = new DataView(ram.buffer);

// The guest: two descriptors, each for an area of 8 bytes, and a program.
ram.set(encodeUserDesc({ entryNumber: -1, base: 0x2000, limit: 7, flags: Flag.SEG_32BIT }), 0x100);
ram.set(encodeUserDesc({ entryNumber: 12, base: 0x3000, limit: 7, flags: Flag.SEG_32BIT }), 0x200);
const program = [
  ["mov", "eax", 243], // set_thread_area(0x100)
  ["mov", "ebx", 0x100],
  ["int80"],
  ["movToGs", 0x63],
  ["mov", "eax", CLONE], // clone(CLONE_SETTLS, …, 0x200)
  ["mov", "ebx", CLONE_SETTLS],
  ["mov", "esi", 0x200],
  ["int80"],
  ["incrementAtGs", 0],
  ["incrementAtGs", 0],
  ["incrementAtGs", 8], // past the limit
];

// The emulator. Each of its threads holds one of the library's as `area`. An instruction returns its fault, if any.
const kernel = new Kernel({ arch: "x86", release: "6.1" });
const queue = [{ area: kernel.createThread(flatMemory(ram)), next: 0, eax: 0, ebx: 0, ecx: 0, edx: 0, esi: 0 }];

const instructions = {
  mov(thread, register, value) {
    thread[register] = value;
  },
  movToGs(thread, selector) {
    return thread.area.loadSegment(Register.GS, selector);
  },
  incrementAtGs(thread, offset) {
    const address = thread.area.translate(Register.GS, offset, 4, "write");
    if (typeof address !== "number") return address;
    view.setUint32(address, view.getUint32(address, true) + 1, true);
    console.log(`thread ${thread.area.id}: ${view.getUint32(address, true)}`);
  },
  int80(thread) {
    const { area, eax, ebx, ecx, edx } = thread;
    thread.eax = area.syscall("i386", eax, ebx, ecx, edx) ?? (eax === CLONE ? clone(thread) : -38);
    return area.returnToUser();
  },
};

function clone(parent) {
  const area = parent.area.clone({ tls: parent.ebx & CLONE_SETTLS ? parent.esi : undefined });
  if (typeof area === "number") return area;
  queue.push({ ...parent, area, eax: 0 });
  return area.id;
}

// One instruction each, in turn.
let previous = null;
while (queue.length > 0) {
  const thread = queue[0];
  if (thread.area !== previous) thread.area.switchFrom(previous);
  previous = thread.area;
  const [name, ...operands] = program[thread.next++];
  const fault = instructions[name](thread, ...operands);
  queue.shift();
  if (fault) console.log(`thread ${thread.area.id}: exception ${fault.vector}, ${fault.reason}`);
  else if (thread.next < program.length) queue.push(thread);
}
