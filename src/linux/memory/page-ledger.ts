import { type Ledger, PAGE_SIZE } from "../../cpu/index.js";
import type { Quota } from "../base/quota.js";

/** Counts the pages that a 64-bit address space has in use against the memory limit. */
export class PageLedger implements Ledger {
  /** In bytes. */
  size = 0;

  constructor(
    private readonly budget: Quota,
    private readonly onTake: (index: number) => void,
    readonly runOut: () => void,
  ) {}

  allowsPage(): boolean {
    return this.budget.allows(PAGE_SIZE);
  }

  take(index: number): void {
    this.add(PAGE_SIZE);
    this.onTake(index);
  }

  release(): void {
    this.add(-PAGE_SIZE);
  }

  releaseAll(): void {
    this.add(-this.size);
  }

  private add(bytes: number): void {
    this.size += bytes;
    this.budget.used += bytes;
  }
}
