import { ENOMEM, fail } from "../errno.js";

/** The bytes that all guests together may have mapped in ways that can take up host memory. */
export class MemoryBudget {
  used = 0;

  constructor(readonly limit: number) {}

  allows(bytes: number): boolean {
    return bytes <= 0 || this.used + bytes <= this.limit;
  }

  require(bytes: number): void {
    if (!this.allows(bytes)) fail(ENOMEM);
  }
}
