import { ENOMEM, fail } from "../../abi/errno.js";
import type { Store } from "./store.js";

/** A copy that an open file reads from. It counts against a store, since a guest can open one file many times. */
export class Snapshot<T> {
  value: T | undefined;
  private cost: number = 0;

  constructor(private readonly store: Store) {}

  replace(value: T, cost: number): T {
    if (!this.store.charge(cost - this.cost)) fail(ENOMEM);
    this.cost = cost;
    this.value = value;
    return value;
  }

  discard(): void {
    this.store.charge(-this.cost);
    this.cost = 0;
    this.value = undefined;
  }
}
