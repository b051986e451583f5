/** WebAssembly's pure operations, by their names in its specification. Prefixed opcodes are written 0xPP_NNN. */

export const I32_TYPE = 0x7f;
export const I64_TYPE = 0x7e;
export const F32_TYPE = 0x7d;
export const F64_TYPE = 0x7c;
export const V128_TYPE = 0x7b;

export const VECTOR_PREFIX = 0xfd_000;

// biome-ignore format: a table
export const VECTOR_UNARY = {
  not: 0x4d, "f32x4.demote_f64x2_zero": 0x5e, "f64x2.promote_low_f32x4": 0x5f,
  "f32x4.ceil": 0x67, "f32x4.floor": 0x68, "f32x4.trunc": 0x69, "f32x4.nearest": 0x6a,
  "f64x2.ceil": 0x74, "f64x2.floor": 0x75, "f64x2.trunc": 0x7a, "f64x2.nearest": 0x94,
  "i16x8.extadd_pairwise_i8x16_u": 0x7d, "i32x4.extadd_pairwise_i16x8_u": 0x7f,
  "i8x16.abs": 0x60, "i16x8.abs": 0x80, "i32x4.abs": 0xa0,
  "i16x8.extend_low_i8x16_s": 0x87, "i16x8.extend_low_i8x16_u": 0x89,
  "i32x4.extend_low_i16x8_s": 0xa7, "i32x4.extend_low_i16x8_u": 0xa9,
  "i64x2.extend_low_i32x4_s": 0xc7, "i64x2.extend_low_i32x4_u": 0xc9,
  "f32x4.abs": 0xe0, "f32x4.sqrt": 0xe3, "f64x2.abs": 0xec, "f64x2.sqrt": 0xef,
  "i32x4.trunc_sat_f32x4_s": 0xf8, "f32x4.convert_i32x4_s": 0xfa,
  "i32x4.trunc_sat_f64x2_s_zero": 0xfc, "f64x2.convert_low_i32x4_s": 0xfe,
} as const;

// biome-ignore format: a table
export const VECTOR_BINARY = {
  "i8x16.swizzle": 0x0e, "i8x16.eq": 0x23, "i8x16.gt_s": 0x27, "i16x8.eq": 0x2d, "i16x8.gt_s": 0x31,
  "i32x4.eq": 0x37, "i32x4.gt_s": 0x3b, "i64x2.eq": 0xd6, "i64x2.gt_s": 0xd9,
  "i8x16.le_s": 0x29, "i8x16.le_u": 0x2a, "i16x8.le_s": 0x33, "i16x8.le_u": 0x34,
  "f32x4.eq": 0x41, "f32x4.ne": 0x42, "f32x4.lt": 0x43, "f32x4.le": 0x45,
  "f64x2.eq": 0x47, "f64x2.ne": 0x48, "f64x2.lt": 0x49, "f64x2.le": 0x4b,
  and: 0x4e, andnot: 0x4f, or: 0x50, xor: 0x51,
  "i8x16.narrow_i16x8_s": 0x65, "i8x16.narrow_i16x8_u": 0x66,
  "i8x16.add": 0x6e, "i8x16.add_sat_s": 0x6f, "i8x16.add_sat_u": 0x70,
  "i8x16.sub": 0x71, "i8x16.sub_sat_s": 0x72, "i8x16.sub_sat_u": 0x73,
  "i8x16.min_s": 0x76, "i8x16.min_u": 0x77, "i8x16.max_s": 0x78, "i8x16.max_u": 0x79, "i8x16.avgr_u": 0x7b,
  "i16x8.q15mulr_sat_s": 0x82, "i16x8.narrow_i32x4_u": 0x86,
  "i16x8.narrow_i32x4_s": 0x85, "i16x8.add": 0x8e, "i16x8.add_sat_s": 0x8f, "i16x8.add_sat_u": 0x90,
  "i16x8.sub": 0x91, "i16x8.sub_sat_s": 0x92, "i16x8.sub_sat_u": 0x93, "i16x8.mul": 0x95,
  "i16x8.min_s": 0x96, "i16x8.min_u": 0x97, "i16x8.max_s": 0x98, "i16x8.max_u": 0x99, "i16x8.avgr_u": 0x9b,
  "i32x4.add": 0xae, "i32x4.sub": 0xb1, "i32x4.mul": 0xb5, "i32x4.dot_i16x8_s": 0xba,
  "i32x4.min_s": 0xb6, "i32x4.min_u": 0xb7, "i32x4.max_s": 0xb8, "i32x4.max_u": 0xb9,
  "i32x4.extmul_low_i16x8_s": 0xbc, "i32x4.extmul_high_i16x8_s": 0xbd,
  "i32x4.extmul_low_i16x8_u": 0xbe, "i32x4.extmul_high_i16x8_u": 0xbf,
  "i64x2.add": 0xce, "i64x2.sub": 0xd1, "i64x2.extmul_low_i32x4_s": 0xdc, "i64x2.extmul_low_i32x4_u": 0xde,
  "f32x4.add": 0xe4, "f32x4.sub": 0xe5, "f32x4.mul": 0xe6, "f32x4.div": 0xe7, "f32x4.pmin": 0xea, "f32x4.pmax": 0xeb,
  "f64x2.add": 0xf0, "f64x2.sub": 0xf1, "f64x2.mul": 0xf2, "f64x2.div": 0xf3, "f64x2.pmin": 0xf6, "f64x2.pmax": 0xf7,
} as const;

// biome-ignore format: a table
export const VECTOR_SHIFT = {
  "i16x8.shl": 0x8b, "i16x8.shr_s": 0x8c, "i16x8.shr_u": 0x8d,
  "i32x4.shl": 0xab, "i32x4.shr_s": 0xac, "i32x4.shr_u": 0xad,
  "i64x2.shl": 0xcb, "i64x2.shr_u": 0xcd,
} as const;

// biome-ignore format: a table
export const VECTOR_TO_I32 = {
  any_true: 0x53, "i8x16.bitmask": 0x64, "i16x8.bitmask": 0x84, "i32x4.bitmask": 0xa4, "i64x2.bitmask": 0xc4,
} as const;

/** Operations that are no single WebAssembly instruction on their operands. */
export const CONSTANT = 1;
/** The result of a statement, such as a load. */
export const RESULT = 2;
export const SELECT = 0x1b;
export const SHUFFLE = 0xfd_00d;

// biome-ignore format: a table
export const EXTRACT_LANE = { i16: 0xfd_019, i32: 0xfd_01b, i64: 0xfd_01d, f32: 0xfd_01f, f64: 0xfd_021 } as const;
// biome-ignore format: a table
export const REPLACE_LANE = { i16: 0xfd_01a, i32: 0xfd_01c, i64: 0xfd_01e, f32: 0xfd_020, f64: 0xfd_022 } as const;

export const I32_EQZ = 0x45;
export const I32_ADD = 0x6a;
export const I32_SUB = 0x6b;
export const I32_AND = 0x71;
export const I32_OR = 0x72;
export const I64_EQZ = 0x50;
export const I64_ADD = 0x7c;
export const I64_EXTEND_S = 0xac;
export const I64_EXTEND_U = 0xad;
