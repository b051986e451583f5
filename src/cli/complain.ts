import { printable } from "../text/printable.js";

export type Complain = (message: string, status: number) => void;

/** How a command says, in one line, why it fails. */
export function complainer(command: string): Complain {
  return (message: string, status: number): void => {
    process.stderr.write(`threadarea ${command}: ${printable(message)}\n`);
    process.exitCode = status;
  };
}

/** A reader such as `head` may leave before the end, which is no error. A full disk is one. */
export function watchOutput(complain: Complain, status: number): void {
  process.stdout.on("error", ({ code, message }: NodeJS.ErrnoException) => {
    if (code !== "EPIPE") complain(`cannot write the output: ${message}`, status);
  });
}
