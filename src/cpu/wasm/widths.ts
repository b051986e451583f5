/** The ways to move a value to or from memory: size in bytes, and WebAssembly's load and store opcodes. */
export const WIDTHS = {
  u8: { index: 0, size: 1, load: 0x2d, store: 0x3a },
  s8: { index: 1, size: 1, load: 0x2c, store: 0x3a },
  u16: { index: 2, size: 2, load: 0x2f, store: 0x3b },
  s16: { index: 3, size: 2, load: 0x2e, store: 0x3b },
  i32: { index: 4, size: 4, load: 0x28, store: 0x36 },
  i64: { index: 5, size: 8, load: 0x29, store: 0x37 },
  f32: { index: 6, size: 4, load: 0x2a, store: 0x38 },
  f64: { index: 7, size: 8, load: 0x2b, store: 0x39 },
  v128: { index: 8, size: 16, load: 0xfd_000, store: 0xfd_00b },
} as const;

export type Width = (typeof WIDTHS)[keyof typeof WIDTHS];

const WHOLE: readonly Width[] = [WIDTHS.i32, WIDTHS.i64, WIDTHS.f32, WIDTHS.f64, WIDTHS.v128];

export function widthOfType(type: number): Width {
  return WHOLE[0x7f - type];
}
