import { callNumbers, Ptrace, registerBits } from "./abi.js";
import { checkAbi, checkMemory, type KernelConfig } from "./config.js";
import { Errno } from "./errno.js";
import { int32, unsigned, writeInteger } from "./memory.js";
import { DEFAULT_HARDWARE, decodeRdhwr, MICROMIPS_FAST_PATH, THREAD_POINTER_REGISTER } from "./rdhwr.js";
import type * as api from "./thread-types.js";
import type { Abi, AreaEvent, CallName, CloneOptions, Memory, RdhwrOptions, RdhwrResult, Word } from "./types.js";

/** The interface says what each member does. */
export class PointerThread implements api.PointerThread {
  readonly id: number;
  readonly #kernel: KernelConfig;
  #memory: Memory;
  #abi: Abi;
  #numbers: Partial<Record<CallName, number>>;
  // Two halves, so that 32-bit guests never allocate a bigint.
  #low = 0;
  #high = 0;

  constructor(kernel: KernelConfig, memory: Memory, id: number, abi: Abi) {
    this.id = id;
    this.#kernel = kernel;
    this.#memory = memory;
    this.#abi = abi;
    this.#numbers = callNumbers(abi);
  }

  get pointer(): number {
    return this.#low >>> 0;
  }

  get pointer64(): bigint {
    return (BigInt(this.#high >>> 0) << 32n) | BigInt(this.#low >>> 0);
  }

  syscall(abi: Abi, call: Word, first: Word = 0, _second?: Word, _third?: Word): number | undefined {
    const number = Number(call);
    const numbers = abi === this.#abi ? this.#numbers : callNumbers(checkAbi(this.#kernel, abi));
    const { behaviours, observer } = this.#kernel;
    if (number === numbers.set_thread_area) {
      if (!behaviours.setThreadArea) return this.#missing("set_thread_area");
      this.#store(abi, first);
      if (observer) this.#report("set_thread_area");
      return 0;
    }
    if (number === numbers.get_thread_area) {
      if (!behaviours.getThreadArea) return this.#missing("get_thread_area");
      if (observer) this.#report("get_thread_area");
      return this.#low;
    }
    return undefined;
  }

  clone({ id = this.id + 1, memory = this.#memory, tls, abi = this.#abi }: CloneOptions = {}): PointerThread {
    const child = new PointerThread(this.#kernel, checkMemory(memory), id, this.#abi);
    child.#low = this.#low;
    child.#high = this.#high;
    if (tls !== undefined && this.#kernel.behaviours.setThreadArea) child.#store(checkAbi(this.#kernel, abi), tls);
    if (this.#kernel.observer) child.#report("clone", { parent: this.id });
    return child;
  }

  exec(memory: Memory, abi: Abi = this.#abi): void {
    checkAbi(this.#kernel, abi);
    this.#memory = checkMemory(memory);
    this.#abi = abi;
    this.#numbers = callNumbers(abi);
    this.#report("exec");
  }

  ptrace(code: Word, tracee: PointerThread, _address: Word, data: Word, abi: Abi = this.#abi): number | undefined {
    const request = Number(code);
    const { arch, bits, behaviours } = this.#kernel;
    const native64 = checkAbi(this.#kernel, abi) === "n64";
    const writes64Bits = request === Ptrace.GET_THREAD_AREA_3264 && bits === 64 && !native64;
    if (request === Ptrace.SET_THREAD_AREA)
      return tracee.#refuse("ptrace", Errno.EIO, `${arch} cannot set the pointer`);
    if (request !== Ptrace.GET_THREAD_AREA && !writes64Bits) return undefined;
    if (!behaviours.ptraceThreadArea) return tracee.#refuse("ptrace", Errno.EIO, "this kernel lacks the request");
    const address = unsigned(data, native64 ? 64 : 32);
    if (!writeInteger(this.#memory, address, tracee.pointer64, native64 || writes64Bits ? 8 : 4, arch === "mipsel")) {
      return tracee.#refuse("ptrace", Errno.EFAULT, "the result cannot be written");
    }
    tracee.#report("ptrace", { operation: "PTRACE_GET_THREAD_AREA" });
    return 0;
  }

  emulateRdhwr(word: number, options: RdhwrOptions = {}): RdhwrResult | undefined {
    const { arch, behaviours } = this.#kernel;
    if (arch === "m68k") throw new TypeError("rdhwr is a MIPS instruction, and this is an m68k thread");
    const { microMips = false, inDelaySlot = false, hardware = DEFAULT_HARDWARE } = options;
    const instruction = decodeRdhwr(word, microMips);
    if (!instruction || !behaviours.setThreadArea) return undefined;
    if (microMips && !behaviours.emulatesMicroMipsRdhwr) {
      // The releases that knew microMIPS but decoded it wrongly still had the fast path.
      if (word !== MICROMIPS_FAST_PATH || inDelaySlot || !behaviours.microMipsFastPath) return undefined;
    }
    const { destination, source } = instruction;
    if (source === THREAD_POINTER_REGISTER) {
      if (this.#kernel.observer) this.#report("rdhwr", { register: `$${destination}` });
      return { destination, value: BigInt.asIntN(64, this.pointer64) };
    }
    if (source < hardware.length && behaviours.emulatesRdhwr0To3) {
      return { destination, value: BigInt(hardware[source] | 0) };
    }
    return behaviours.rdhwrSkipsUnknownRegisters ? { destination: 0, value: 0n } : undefined;
  }

  #store(abi: Abi, value: Word): void {
    this.#low = int32(value);
    this.#high = registerBits(abi) === 32 ? this.#low >> 31 : int32(BigInt(value) >> 32n);
  }

  #missing(call: CallName): number {
    const errno = this.#kernel.arch === "m68k" ? Errno.ENOSYS : Errno.MIPS_ENOSYS;
    return this.#refuse(call, errno, "this kernel lacks the call");
  }

  #refuse(kind: AreaEvent["kind"], errno: number, reason: string): number {
    this.#kernel.observer?.({ thread: this.id, kind, errno, reason });
    return -errno;
  }

  #report(kind: AreaEvent["kind"], details?: Partial<AreaEvent>): void {
    const base = this.#abi === "n64" ? this.pointer64 : this.pointer;
    this.#kernel.observer?.({ thread: this.id, kind, base, ...details });
  }
}
