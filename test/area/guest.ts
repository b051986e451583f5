import { readFileSync } from "node:fs";
import { callNumbers, decodeUserDesc, encodeUserDesc, flatMemory, Kernel } from "../../src/area/index.js";

export const [USUAL, EMPTY] = [0x51, 0x28];
export const [EPERM, ESRCH, EIO, EFAULT, EINVAL, ENOSYS] = [-1, -3, -5, -14, -22, -38];
export const [SET_GS, SET_FS, GET_FS, GET_GS] = [0x1001, 0x1002, 0x1003, 0x1004];

/** Guest memory is 128 KiB from START. Structs are passed at BUFFER, and the words from READ_ONLY on cannot be written. */
export const [START, BUFFER, READ_ONLY, END] = [0x1000, 0x1000, 0x20000, 0x21000];

export const gdt = (index) => index * 8 + 3;
export const ldt = (index) => index * 8 + 7;
export const desc = (entryNumber, base, limit = 0xfffff, flags = USUAL) => ({ entryNumber, base, limit, flags });
export const lines = (path) => readFileSync(path, "utf8").trimEnd().split("\n");

export function guestMemory() {
  const bytes = new Uint8Array(END - START);
  const flat = flatMemory(bytes, START);
  return {
    read: (address, into) => flat.read(address, into),
    write: (address, from) => address + from.length <= READ_ONLY && flat.write(address, from),
    poke: (address, data) => bytes.set(data, address - START),
    peek: (address, length) => bytes.slice(address - START, address - START + length),
    view: (address) => new DataView(bytes.buffer, address - START),
  };
}

/** An x86 thread with its memory, and the calls that a program would make. */
export class Guest {
  constructor(kernel, memory, thread) {
    Object.assign(this, { kernel, memory, thread, first: kernel.slots[0] });
  }

  static start({ abi, ...options } = {}) {
    const kernel = new Kernel({ arch: "x86", ...options });
    const memory = guestMemory();
    return new Guest(kernel, memory, kernel.createThread(memory, { abi }));
  }

  call(name, args, abi = "i386") {
    return this.thread.syscall(abi, callNumbers(abi)[name], ...args);
  }

  place(userDesc, address = BUFFER) {
    this.memory.poke(address, encodeUserDesc(userDesc));
    return address;
  }

  fetch(address = BUFFER) {
    return decodeUserDesc(this.memory.peek(address, 16));
  }

  /** The slot that was set, or the error. */
  set(...fields) {
    return this.call("set_thread_area", [this.place(desc(...fields))]) || this.fetch().entryNumber;
  }

  /** The user_desc read back, or the error. */
  get(entry) {
    return this.call("get_thread_area", [this.place(desc(entry, 1, 2, -1))]) || this.fetch();
  }

  writeLdt(userDesc, func = 0x11, abi = "i386") {
    return this.call("modify_ldt", [func, this.place(userDesc), 16], abi);
  }

  archPrctl(code, argument) {
    return this.call("arch_prctl", [code, argument], "x86_64");
  }

  /** A child process, or the error. */
  fork(options = {}) {
    const memory = guestMemory();
    const child = this.thread.clone({ memory, ...options });
    return typeof child === "number" ? child : new Guest(this.kernel, memory, child);
  }

  /** A thread in the same address space. */
  spawn(options = {}) {
    return new Guest(this.kernel, this.memory, this.thread.clone(options));
  }

  load(register, selector) {
    return this.thread.loadSegment(register, selector);
  }

  selector(register) {
    return this.thread.segments[register].selector;
  }

  base(register) {
    return this.thread.segments[register].base;
  }
}

/** A value as the C probes print it. */
export function shown(name, value) {
  const signed = BigInt(value);
  return `${name}: ${signed < -4095n || signed > 20n ? `0x${signed.toString(16)}` : signed}`;
}

/** The kernel that a recording came from. Debian's cloud kernel, which the x86_64 machine boots, has no 16-bit segments. */
export function optionsOf({ release, machine, option }) {
  const booted = { nofsgsbase: { fsgsbase: false }, "ia32_emulation=0": { ia32DisabledAtBoot: true } }[option];
  return machine === "i386" ? { release, bits: 32 } : { release, overrides: { ldtAllows16Bit: false, ...booted } };
}
