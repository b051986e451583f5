import { printable } from "../../src/text/printable.js";

const LONGEST_NAME = 160;
const LONGEST_MESSAGE = 600;

/** Untrusted text as one line of bounded length. */
export function shown(text: string, longest: number = LONGEST_NAME): string {
  return printable(text.length > longest ? `${text.slice(0, longest)}…` : text);
}

/** The runner and the inspector suggest flags, which the page does not have. */
export function shownMessage(message: string): string {
  const reworded = message
    .replace(/^\.\//, "")
    .replace(/give the program with --exe$/, "add the program's file")
    .replace(/(give the folder of its system|name (a root folder that has it|the right root)) with -L$/, "add its file")
    .replace(/(choose (fewer )?with|raise) (--var|--max-memory)$/, "use the threadarea command with $3");
  return shown(reworded, LONGEST_MESSAGE);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
