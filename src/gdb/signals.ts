/** The protocol has signal numbers of its own. These are those of Linux's 1 to 31, as x86 numbers them. */
const CLASSIC = [
  1, 2, 3, 4, 5, 6, 10, 8, 9, 30, 11, 31, 13, 14, 15, 143, 20, 19, 17, 18, 21, 22, 16, 24, 25, 26, 27, 28, 23, 32, 12,
];
const range = (first: number, count: number): number[] => Array.from({ length: count }, (_, index) => first + index);
/** Real-time signals came to gdb in three batches: 33 to 63, then 32, then 64 to 127. */
const NUMBERS = [0, ...CLASSIC, 77, ...range(45, 31), ...range(78, 64)];
const UNKNOWN = 143;

export function toGdbSignal(signal: number): number {
  return NUMBERS[signal] ?? UNKNOWN;
}

/** Zero for one that Linux lacks. */
export function fromGdbSignal(signal: number): number {
  return Math.max(0, NUMBERS.indexOf(signal));
}
