import type { Command } from "commander";

/** Turns qemu-user's -strace, which would read as a row of short flags, into ours. The program's own arguments stay. */
export function withQemuSpelling(argv: readonly string[], run: Command): string[] {
  const words = [...argv];
  if (words[2] !== run.name()) return words;
  for (let at = 3; words[at]?.startsWith("-") && words[at] !== "--"; at++) {
    const word = words[at];
    if (word === "-strace") words[at] = "--strace";
    else if (run.options.some(({ short, long, required }) => required && (word === short || word === long))) at++;
  }
  return words;
}
