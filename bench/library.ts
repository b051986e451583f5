import { execFileSync } from "node:child_process";
import { getHeapStatistics } from "node:v8";
import { compile } from "../test/support/compile.js";
import { median, printRow } from "./measure.js";

const CALLS = 2_000_000;

/** Times the built library's two calls against a real system call, and counts what they allocate. */
export async function benchLibrary(rounds: number): Promise<void> {
  const built = new URL("../dist/area/index.js", import.meta.url).href;
  const { Kernel, encodeUserDesc, flatMemory }: typeof import("../src/area/index.js") = await import(built);
  const getppid = compile("x86_64", "guests/bench/getppid.c", ["-O2"]);
  const real = median(Array.from({ length: rounds }, () => Number(execFileSync(getppid))));
  const memory = flatMemory(encodeUserDesc({ entryNumber: 12, base: 0x1000, limit: 0xfffff, flags: 0x51 }));
  const thread = new Kernel({ arch: "x86" }).createThread(memory, { abi: "i386" });

  printRow("library", "getppid ns", "ours ns", "ratio", "bytes/call");
  for (const [name, number] of Object.entries({ set_thread_area: 243, get_thread_area: 244 })) {
    const repeat = (count: number): number => {
      const start = performance.now();
      for (let i = 0; i < count; i++) if (thread.syscall("i386", number, 0) !== 0) throw new Error(`${name} failed`);
      return ((performance.now() - start) * 1e6) / count;
    };
    const ours = median(Array.from({ length: rounds + 2 }, () => repeat(CALLS)));
    // Few enough calls that no collection is likely to hide what they allocate.
    const allocated = Array.from({ length: 21 }, () => {
      const before = getHeapStatistics().used_heap_size;
      repeat(20_000);
      return (getHeapStatistics().used_heap_size - before) / 20_000;
    });
    printRow(`  ${name}`, real.toFixed(1), ours.toFixed(1), (real / ours).toFixed(2), median(allocated).toFixed(1));
  }
}
