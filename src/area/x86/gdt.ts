import type { KernelConfig } from "../config.js";
import { Descriptor } from "./descriptor.js";

type Layout = Pick<KernelConfig, "bits" | "behaviours">;

export const NO_DESCRIPTOR = new Descriptor(0, 0);
const CODE_32 = new Descriptor(0xffff, 0x00cf_fb00);
const DATA = new Descriptor(0xffff, 0x00cf_f300);
const CODE_64 = new Descriptor(0xffff, 0x00af_fb00);
/** Its limit is the number of the CPU, which getcpu() reads with `lsl`. */
const CPU_NUMBER = new Descriptor(0, 0x0040_f500);

export const CODE_64_SELECTOR = 0x33;

/** 32-bit kernels moved their user segments up when the three slots arrived. */
export function code32Selector({ bits, behaviours }: Layout): number {
  return bits === 32 && !behaviours.earlyInterface ? 0x73 : 0x23;
}

export function dataSelector(kernel: Layout): number {
  return code32Selector(kernel) + 8;
}

export function slotsOf({ bits, behaviours }: Layout): readonly number[] {
  if (bits === 32) return behaviours.earlyInterface ? [1] : [6, 7, 8];
  return behaviours.slotsStartAt11 ? [11, 12, 13] : [12, 13, 14];
}

/** The GDT entries outside the slots. Those that user code may not see count as absent. */
export function fixedDescriptor(kernel: Layout, index: number): Descriptor {
  if (index === code32Selector(kernel) >> 3) return CODE_32;
  if (index === dataSelector(kernel) >> 3) return DATA;
  if (index === CODE_64_SELECTOR >> 3 && kernel.bits === 64) return CODE_64;
  const cpuNumberIndex = kernel.bits === 64 ? 15 : 28;
  return index === cpuNumberIndex && kernel.behaviours.cpuNumberSegment ? CPU_NUMBER : NO_DESCRIPTOR;
}
