// Runs a multi-threaded MIPS program from JavaScript, and looks at its threads on the way.
//   node examples/run-program.mjs
import { readFileSync } from "node:fs";
import { start } from "threadarea/run";

const guest = start(readFileSync(new URL("programs/threads.mips", import.meta.url)), {
  kernel: "6.1",
  timeout: 10,
  stdout: (bytes) => void process.stdout.write(bytes),
  onThread({ kind }) {
    const threads = guest.snapshot()?.threads ?? [];
    if (kind !== "start" || threads.length < 4) return;
    for (const { tid, threadPointer } of threads)
      console.log(`thread ${tid} has its area at 0x${threadPointer.toString(16)}`);
  },
});

const { status } = await guest.result;
console.log(`status ${status}`);
