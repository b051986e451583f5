import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compile, triple } from "../test/support/compile.js";
import { debianRoot } from "../test/support/debian.js";
import type { Invocation } from "./measure.js";

/** Arguments that mean the same to qemu-user and to `threadarea run`, and a file for standard input. */
export interface Job {
  readonly args: readonly string[];
  readonly input?: string;
  /** A folder that the program reads, which only the runner has to be granted. */
  readonly grant?: string;
}

export interface Workload {
  readonly name: string;
  readonly job: (arch: string, repeats: number) => Job;
  /** No real program resembles it, so it is left out of the mean. */
  readonly isSynthetic?: boolean;
}

/** A run with an empty cache, and then the run after it. */
export function firstAndSecondRun(job: Job): [Invocation, Invocation] {
  return [{ ...underRunner(job), isFirstRun: true }, underRunner(job)];
}

export function underRunner({ args, input, grant }: Job): Invocation {
  const grants = grant ? ["--ro-dir", grant] : [];
  return { argv: [process.execPath, "dist/bin/threadarea.cjs", "run", ...grants, ...args], input };
}

function linkedStatically(name: string): Workload {
  return { name, job: (arch, repeats) => ({ args: [compile(arch, `guests/bench/${name}.c`), String(repeats)] }) };
}

const sharedTls: Workload = {
  name: "tls-shared",
  job: (arch, repeats) => {
    const library = compile(arch, "guests/bench/tls-library.c", ["-O2", "-shared", "-fPIC"]);
    const program = compile(arch, "guests/bench/tls-shared.c", ["-O2", library]);
    // x86-64 programs get the libraries of the host.
    const root = arch === "x86_64" ? [] : ["-L", `/usr/${triple(arch)}`];
    return { args: [...root, program, String(repeats)], grant: dirname(library) };
  },
};

export const COMPILED: readonly Workload[] = [
  linkedStatically("tls-calls"),
  sharedTls,
  ...["malloc", "thread-create", "mutex", "qsort", "arrays"].map(linkedStatically),
  { ...linkedStatically("set-thread-area"), isSynthetic: true },
];

function packaged(
  name: string,
  args: (repeats: number) => string[],
  input: (repeats: number) => string,
  packages: readonly string[] = ["xz-utils", "perl-base", "sqlite3"],
): Workload {
  return {
    name,
    job: (arch, repeats) => {
      const root = debianRoot(arch, packages);
      const file = `.cache/bench/${name}.input`;
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, input(repeats));
      return { args: ["-L", root, join(root, "usr/bin", name), ...args(repeats)], input: file };
    },
  };
}

/** Lines of made-up words, some far more common than others, as in prose. */
function prose(lines: number): string {
  let state = 1;
  const random = (): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const word = (): string => (Math.imul(Math.floor(30_000 ** random()), 2654435761) >>> 4).toString(36);
  return Array.from({ length: lines }, () => `${Array.from({ length: 10 }, word).join(" ")}\n`).join("");
}

const script = (name: string): string => readFileSync(`guests/bench/${name}`, "utf8");

export const DEBIAN: readonly Workload[] = [
  packaged(
    "python3",
    (repeats) => ["-", String(repeats)],
    () => script("records.py"),
    ["python3"],
  ),
  packaged(
    "xz",
    () => ["-6", "-c"],
    (repeats) => prose(100 * repeats),
  ),
  packaged(
    "perl",
    (repeats) => ["-", String(repeats)],
    () => script("words.pl"),
  ),
  packaged(
    "sqlite3",
    () => [":memory:"],
    (repeats) => script("orders.sql").replace("$rows", String(200 * repeats)),
  ),
];
