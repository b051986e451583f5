import type { DataModel, User } from "../../abi/user-memory.js";
import type { Wait, Waiter } from "../../base/wait.js";
import type { AddressSpace } from "../../memory/address-space.js";
import type { FutexTable } from "./table.js";
import type { FutexWaiter } from "./waiter.js";

/** What futexes need of a thread. */
export interface FutexUser extends User, Waiter {
  readonly tid: number;
  readonly futexWaiter: FutexWaiter;
  /** The addresses given to `set_tid_address` and `set_robust_list`. */
  clearTid: number;
  robustList: number;
  readonly process: { readonly abi: DataModel; readonly space: AddressSpace; readonly threads: Iterable<FutexUser> };
  readonly kernel: { readonly futexes: FutexTable; readonly threads: { has(tid: number): boolean } };
  block(wait: Wait): number;
}
