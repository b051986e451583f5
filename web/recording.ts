// What the page and its Worker say to each other. Text from a program is already escaped, except in `output`.

/** So that no program can fill the tab's memory. docs/web.md states these. */
export const LIMITS = {
  steps: 400,
  /** Output and reads of a thread area each get no more than this, so that they cannot crowd out the rest. */
  routineSteps: 100,
  outputCharacters: 200_000,
  outputLines: 2000,
  threadsInStep: 16,
  threadsInCore: 1024,
  variables: 64,
  fileMiB: 256,
  memoryMiB: 1024,
  processes: 32,
} as const;

export interface KernelChoice {
  readonly release: string;
  /** Applies to x86 alone. */
  readonly bits: 32 | 64;
}

export interface Job<Given = File> {
  readonly files: readonly Given[];
  readonly args: readonly string[];
  readonly kernel: KernelChoice;
}

export type Request = Job | "stop";

/** What the files turned out to be. */
export interface Subject {
  readonly kind: "program" | "core";
  readonly name: string;
  readonly isX86: boolean;
}

export interface Ending {
  readonly kind: "success" | "failure" | "stopped" | "refused";
  readonly text: string;
}

/** All that is known so far. In a message from the Worker, `steps` and `output` hold only what is new. */
export interface Recording {
  readonly subject?: Subject;
  readonly steps: readonly Step[];
  readonly output: string;
  readonly omitted: { readonly steps: number; readonly bytes: number };
  readonly ending?: Ending;
}

export const EMPTY_RECORDING: Recording = { steps: [], output: "", omitted: { steps: 0, bytes: 0 } };

export function extended(recording: Recording, update: Recording): Recording {
  return {
    ...recording,
    ...update,
    steps: [...recording.steps, ...update.steps],
    output: recording.output + update.output,
  };
}

export interface Step {
  readonly kind: "event" | "refusal" | "output" | "moment";
  readonly tid: number;
  readonly title: string;
  readonly detail: string;
  /** What happened, for someone who is new to it. */
  readonly story: string;
  /** How many lines of output were complete. */
  readonly lines: number;
  readonly scene: Scene;
}

/** Every thread at one moment. */
export interface Scene {
  readonly lanes: readonly Lane[];
  readonly hiddenThreads: number;
  readonly warnings: readonly string[];
}

/** One thread, from left to right. The `id` of each part stays the same from one scene to the next. */
export interface Lane {
  readonly tid: number;
  readonly name?: string;
  readonly pid: number | null;
  readonly note?: string;
  readonly registers: readonly Cell[];
  readonly slots: readonly Cell[];
  readonly areas: readonly Area[];
}

export interface Cell {
  readonly id: string;
  readonly label: string;
  readonly value: string;
  readonly detail?: string;
  readonly isEmpty?: boolean;
  readonly links: readonly Link[];
}

export interface Link {
  readonly to: string;
  /** A stale link is a register's cached base, where that is not its slot's. */
  readonly kind: "plain" | "inferred" | "stale";
}

/** Where a base or a thread pointer leads: TLS blocks, or else plain memory. */
export interface Area {
  readonly id: string;
  readonly address: string;
  readonly preview?: string;
  readonly blocks: readonly Block[];
  readonly hiddenVariables: number;
}

export interface Block {
  readonly heading: string;
  readonly bytes?: string;
  readonly variables: readonly Variable[];
}

export interface Variable {
  readonly id: string;
  readonly name: string;
  readonly address: string | null;
  readonly value: string;
}
