import { cpuInfoLines, eachProcessor } from "../common/cpuinfo.js";

const COLUMN = 24;

/** /proc/cpuinfo for a 24Kf, whose FIR the CPU has, without its optional extensions. */
export function describeProcessors(count: number, hasUserLocal: boolean): string {
  const processors = eachProcessor(count, (index) =>
    cpuInfoLines(COLUMN, {
      processor: index,
      "cpu model": "MIPS 24Kc V0.0  FPU V0.0",
      BogoMIPS: "1000.00",
      "wait instruction": "yes",
      "microsecond timers": "yes",
      tlb_entries: 16,
      "extra interrupt vector": "yes",
      "hardware watchpoint": "no",
      isa: "mips1 mips2 mips32r1 mips32r2",
      "ASEs implemented": "",
      "Options implemented": `tlb 4kex 4k_cache fpu 32fpr prefetch llsc${hasUserLocal ? " userlocal" : ""} nan_legacy`,
      "shadow register sets": 1,
      "kscratch registers": 0,
      package: 0,
      core: index,
      "VCED exceptions": "not available",
      "VCEI exceptions": "not available",
    }),
  );
  return cpuInfoLines(COLUMN, { "system type": "threadarea", machine: "threadarea" }) + processors;
}
