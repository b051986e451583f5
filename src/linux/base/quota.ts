import { ENOMEM, fail } from "../abi/errno.js";

/** Something of the host's that all guests together may have only so much of. */
export class Quota {
  used = 0;

  constructor(readonly limit: number) {}

  allows(amount: number): boolean {
    return amount <= 0 || this.used + amount <= this.limit;
  }

  require(amount: number): void {
    if (!this.allows(amount)) fail(ENOMEM);
  }
}
