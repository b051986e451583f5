/** Compiles only if the values have type T. */
export function have<T>(..._values: T[]): void {}

export function same<T>(actual: T, expected: T): void {
  if (actual !== expected) throw new Error(`expected ${expected}, but got ${actual}`);
}
