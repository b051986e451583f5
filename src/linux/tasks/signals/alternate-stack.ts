import { Fault, WRITE } from "../../../cpu/index.js";
import { EINVAL, ENOMEM, EPERM } from "../../abi/errno.js";
import { SA_ONSTACK, type SignalAction } from "./actions.js";

const SS_ONSTACK = 1;
const SS_DISABLE = 2;
const SS_AUTODISARM = 1 << 31;
const MINSIGSTKSZ = 2048;

/** A stack_t. */
export interface StackDescription {
  readonly base: number;
  readonly flags: number;
  readonly size: number;
}

const NONE: StackDescription = { base: 0, flags: SS_DISABLE, size: 0 };

/** A thread's `sigaltstack`. */
export class AlternateStack {
  /** As last set, which is how signal frames record it. */
  current: StackDescription = NONE;

  /** As `sigaltstack` reports it to a thread whose stack pointer is `sp`. */
  describe(sp: number): StackDescription {
    const { base, flags, size } = this.current;
    const state = size === 0 ? SS_DISABLE : this.isInUse(sp) ? SS_ONSTACK : 0;
    return { base, flags: state | (flags & SS_AUTODISARM), size };
  }

  /** Returns 0 or a negated errno. */
  change(stack: StackDescription, sp: number): number {
    const mode = stack.flags & ~SS_AUTODISARM;
    if (this.isInUse(sp)) return -EPERM;
    if (mode !== 0 && mode !== SS_ONSTACK && mode !== SS_DISABLE) return -EINVAL;
    if (mode !== SS_DISABLE && stack.size < MINSIGSTKSZ) return -ENOMEM;
    this.current = mode === SS_DISABLE ? { ...NONE, flags: stack.flags } : stack;
    return 0;
  }

  /** The address below which a signal frame goes. */
  frameTop(sp: number, action: SignalAction): number {
    return this.isEntered(sp, action) ? this.current.base + this.current.size : sp;
  }

  /** Faults if a frame that belongs on this stack overflows it. */
  checkRoom(sp: number, action: SignalAction, frame: number): void {
    if ((this.isInUse(sp) || this.isEntered(sp, action)) && !this.contains(frame))
      throw new Fault("page", WRITE, frame);
  }

  handlerEntered(): void {
    if (this.current.flags & SS_AUTODISARM) this.disable();
  }

  disable(): void {
    this.current = NONE;
  }

  private contains(address: number): boolean {
    return address > this.current.base && address - this.current.base <= this.current.size;
  }

  private isEntered(sp: number, { flags }: SignalAction): boolean {
    return (flags & SA_ONSTACK) !== 0 && this.current.size > 0 && !this.isInUse(sp);
  }

  private isInUse(sp: number): boolean {
    return !(this.current.flags & SS_AUTODISARM) && this.contains(sp);
  }
}
