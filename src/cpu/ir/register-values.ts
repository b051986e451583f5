import type { Register } from "./register.js";
import type { Value } from "./values.js";

/** A value for each of a few registers. It is quicker than a `Map` to make and to go through. */
export class RegisterValues {
  readonly registers: Register[] = [];
  readonly values: Value[] = [];

  get(register: Register): Value | undefined {
    const index = this.registers.indexOf(register);
    return index < 0 ? undefined : this.values[index];
  }

  set(register: Register, value: Value): void {
    const index = this.registers.indexOf(register);
    this.values[index < 0 ? this.registers.push(register) - 1 : index] = value;
  }

  clear(): void {
    this.registers.length = this.values.length = 0;
  }
}
