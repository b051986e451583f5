/** /proc/cpuinfo, read from CPUID as Linux reads it. */

import { identify } from "../../../cpu/x86/index.js";
import { decodeBytes, packWords } from "../../abi/user-memory.js";
import { cpuInfoLines, eachProcessor } from "../common/cpuinfo.js";

const EXTENDED = 0x80000000;
const [EAX, EBX, ECX, EDX] = [0, 1, 2, 3];
/** The time-stamp counter counts nanoseconds. */
const MEGAHERTZ = 1000;

/** Linux's names for the bits of a leaf's register, from the lowest, in the order in which it lists them. */
const FEATURES: readonly (readonly [leaf: number, register: number, names: string])[] = [
  [
    1,
    EDX,
    "fpu vme de pse tsc msr pae mce cx8 apic - sep mtrr pge mca cmov pat pse36 pn clflush - dts acpi mmx fxsr sse sse2 ss ht",
  ],
  [EXTENDED + 1, EDX, "- - - - - - - - - - - syscall - - - - - - - mp nx - mmxext - - fxsr_opt pdpe1gb rdtscp - lm"],
  [
    1,
    ECX,
    "pni pclmulqdq dtes64 monitor ds_cpl vmx smx est tm2 ssse3 cid sdbg fma cx16 xtpr pdcm - pcid dca sse4_1 sse4_2 x2apic movbe popcnt tsc_deadline_timer aes xsave - avx f16c rdrand hypervisor",
  ],
  [EXTENDED + 1, ECX, "lahf_lm cmp_legacy svm extapic cr8_legacy abm sse4a misalignsse 3dnowprefetch"],
  [7, EBX, "fsgsbase tsc_adjust sgx bmi1 hle avx2 - smep bmi2 erms invpcid"],
];

export function describeProcessors(count: number, is64Bit: boolean, kernelBits: number): string {
  const cpuid = (leaf: number, subleaf: number = 0): readonly number[] => identify(leaf, subleaf, is64Bit);
  const [level, ...vendor] = cpuid(0);
  const [signature, details] = cpuid(1);
  const digit = (index: number): number => (signature >> (4 * index)) & 15;
  const lineSize = 8 * ((details >> 8) & 0xff);
  // The last cache is the largest. Leaf 2 names the same ones to a CPU that lacks this leaf.
  const cacheSize = identify(EXTENDED + 6, 0, true)[ECX] >>> 16;
  const addressSizes = cpuid(EXTENDED + 8)[EAX] || 0x2020;
  const flags = FEATURES.flatMap(([leaf, register, names]) =>
    names.split(" ").filter((name, bit) => name !== "-" && (cpuid(leaf)[register] >>> bit) & 1),
  );
  return eachProcessor(count, (index) =>
    cpuInfoLines(16, {
      processor: index,
      vendor_id: textOf([vendor[0], vendor[2], vendor[1]]),
      "cpu family": digit(2),
      model: 16 * digit(4) + digit(1),
      "model name": textOf([2, 3, 4].flatMap((leaf) => cpuid(EXTENDED + leaf))),
      stepping: digit(0),
      "cpu MHz": MEGAHERTZ.toFixed(3),
      "cache size": `${cacheSize} KB`,
      "physical id": 0,
      siblings: count,
      "core id": index,
      "cpu cores": count,
      apicid: index,
      "initial apicid": index,
      ...(kernelBits === 32 ? { fdiv_bug: "no", f00f_bug: "no", coma_bug: "no" } : {}),
      fpu: "yes",
      fpu_exception: "yes",
      "cpuid level": level,
      wp: "yes",
      flags: flags.join(" "),
      bugs: "",
      bogomips: (2 * MEGAHERTZ).toFixed(2),
      "clflush size": lineSize,
      cache_alignment: lineSize,
      "address sizes": `${addressSizes & 0xff} bits physical, ${addressSizes >> 8} bits virtual`,
      "power management": "",
    }),
  );
}

function textOf(words: readonly number[]): string {
  return decodeBytes(packWords(words, true)).split("\0")[0];
}
