// Runs a multi-threaded MIPS program from JavaScript, and looks at its threads on the way. Run it after `npm run build`.
import { readFileSync } from "node:fs";
import { start } from "threadarea/run";

const guest = start(readFileSync("examples/programs/threads.mips"), {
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
