// biome-ignore format: one section a line
const USES_SIMD = Uint8Array.of(
  0, 0x61, 0x73, 0x6d, 1, 0, 0, 0,
  1, 4, 1, 0x60, 0, 0,
  3, 2, 1, 0,
  // i32.const 0, i8x16.splat, drop
  10, 9, 1, 7, 0, 0x41, 0, 0xfd, 0x0f, 0x1a, 0x0b,
);

/** Why this JavaScript engine cannot run guests, if it cannot. */
export function describeUnfitEngine(): string | undefined {
  if (typeof WebAssembly === "undefined")
    return "programs need WebAssembly, which is turned off here, as it is by node --jitless or a browser's lockdown mode";
  if (!WebAssembly.validate(USES_SIMD))
    return "programs need WebAssembly SIMD, which this JavaScript engine or processor lacks; on x86 it takes SSE4.1, which a virtual machine may hide";
  return undefined;
}
