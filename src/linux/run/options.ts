import { printable } from "../../text/printable.js";
import type { FileOptions } from "../fs/index.js";
import type { Limits } from "../tasks/kernel.js";
import type { RunOptions } from "../types.js";
import { RunError, STATUS } from "./result.js";

export const DEFAULT_LIMITS: Limits = { memory: 4 * 2 ** 30, threads: 16384, processes: 1024 };

/** Each thread takes a few kB of the host's memory, and each process about 10 GiB of its address space. */
const MOST_THREADS = 100_000;
const MOST_PROCESSES = 4096;

const DAY = 86_400_000;
/** The clock is a second old at the start, and was not before 1970 then. Linux's own ends in 2262. */
const [EARLIEST_DATE, LATEST_DATE] = [1000, Date.UTC(2262, 0)];

export function limitsOf({ maxMemory, maxThreads, maxProcesses }: RunOptions): Limits {
  return {
    memory: maxMemory ?? DEFAULT_LIMITS.memory,
    threads: maxThreads ?? DEFAULT_LIMITS.threads,
    processes: maxProcesses ?? DEFAULT_LIMITS.processes,
  };
}

/**
 * In milliseconds since 1970. A seeded run starts at the coming midnight, which is the same all day, and later than any
 * file of the host's was changed: make and tar complain of files from the future.
 */
export function startDateOf({ date, seed }: RunOptions): number {
  if (date instanceof Date) return date.getTime();
  const now = Date.now();
  return seed === undefined ? now : now - (now % DAY) + DAY;
}

export function checkOptions(options: RunOptions): void {
  const { seed, date, timeout, argv0 = "", args = [], env = {} } = options;
  const { memory, threads, processes } = limitsOf(options);
  checkWhole("the seed", seed ?? 0, 0, 2 ** 32 - 1);
  checkWhole("the memory limit", memory, 1, 2 ** 43);
  checkWhole("the thread limit", threads, 1, MOST_THREADS);
  checkWhole("the process limit", processes, 1, MOST_PROCESSES);
  if (timeout !== undefined && !(timeout > 0))
    refuse(`the time limit must be a positive number of seconds, not ${timeout}`);
  if (date !== undefined && !(date instanceof Date && +date >= EARLIEST_DATE && +date < LATEST_DATE))
    refuse("the date must be from 1970-01-01T00:00:01Z to the end of 2261");
  if (!Array.isArray(args)) refuse("args must be an array of strings");
  for (const text of [argv0, ...args, ...Object.entries(env).flat()]) {
    if (typeof text !== "string" || text.includes("\0"))
      refuse("arguments and environment must be strings without NUL");
  }
  if (options.kernel !== undefined && options.kernel.length > 64) refuse("a kernel release has at most 64 characters");
  checkFiles(options);
}

/** A guest would take these mistakes for an empty file or a broken pipe. */
function checkFiles({ stdin, stdout, stderr, files = {} }: FileOptions): void {
  const isData = (value: unknown): boolean => typeof value === "string" || value instanceof Uint8Array;
  const offers = (value: unknown, ...keys: PropertyKey[]): boolean => keys.some((key) => key in Object(value));
  if (stdin !== undefined && !isData(stdin) && !offers(stdin, "getReader", Symbol.asyncIterator))
    refuse("stdin must be a string, a Uint8Array, an async iterable or a readable stream");
  for (const [name, output] of Object.entries({ stdout, stderr })) {
    if (output !== undefined && typeof output !== "function" && !offers(output, "getWriter", "write"))
      refuse(`${name} must be a function or a writable stream`);
  }
  for (const [path, file] of Object.entries(files)) {
    if (!isData(file) && !offers(file, "link")) refuse(printable(`${path} must be a string, a Uint8Array or { link }`));
  }
}

function checkWhole(what: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  refuse(`${what} must be a whole number from ${least} to ${most}, not ${value}`);
}

function refuse(message: string): never {
  throw new RunError(STATUS.failure, message);
}
