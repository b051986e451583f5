// Runs a small m68k program, and looks at all its threads' variables at the moment it first writes.
//   node examples/inspect-guest.mjs
import { readFileSync } from "node:fs";
import { inspectGuest } from "threadarea/inspect";
import { start } from "threadarea/run";

let report;
const guest = start(readFileSync(new URL("programs/threads.m68k", import.meta.url)), {
  onSyscall({ name }) {
    if (name === "write") report ??= inspectGuest(guest.snapshot());
  },
});
await guest.result;

for (const { threadPointer, variables } of report.threads) {
  console.log(`${threadPointer}: name = ${variables.name.display}, counter = ${variables.counter.value}`);
}
