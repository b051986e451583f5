export type ElfProblem = "not-elf" | "truncated" | "corrupt";

/** A file cannot be read as ELF. The message reads well after the file's name and a colon. */
export class ElfError extends Error {
  override readonly name = "ElfError";

  constructor(
    readonly problem: ElfProblem,
    message: string,
  ) {
    super(message);
  }
}

export function corrupt(detail: string): ElfError {
  return new ElfError("corrupt", `corrupt ELF file: ${detail}`);
}

/** Runs `read`; if the file that it reads is damaged or is not ELF, returns what `recover` does. */
export function catchElfError<T>(read: () => T, recover: (error: ElfError) => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof ElfError) return recover(error);
    throw error;
  }
}
