// The WebAssembly operations without side effects that the slow path can run.

import { VECTOR_BINARY, VECTOR_PREFIX, VECTOR_SHIFT, VECTOR_TO_I32, VECTOR_UNARY } from "../wasm/opcodes.js";
import { WIDTHS, type Width } from "../wasm/widths.js";
import { HANDLER } from "./format.js";

export interface PureOperation {
  readonly opcode: number;
  readonly result: Width;
  readonly a: Width;
  readonly b: Width | undefined;
}

const { i32, i64, f32, f64, v128 } = WIDTHS;

/** First and last opcode, result, operands. */
type Range = readonly [number, number, Width, Width, Width?];

// biome-ignore format: a table
const SCALAR: readonly Range[] = [
  [0x45, 0x45, i32, i32], [0x46, 0x4f, i32, i32, i32], [0x50, 0x50, i32, i64], [0x51, 0x5a, i32, i64, i64],
  [0x5b, 0x60, i32, f32, f32], [0x61, 0x66, i32, f64, f64],
  [0x67, 0x69, i32, i32], [0x6a, 0x78, i32, i32, i32], [0x79, 0x7b, i64, i64], [0x7c, 0x8a, i64, i64, i64],
  [0x8b, 0x91, f32, f32], [0x92, 0x98, f32, f32, f32], [0x99, 0x9f, f64, f64], [0xa0, 0xa6, f64, f64, f64],
  [0xa7, 0xa7, i32, i64], [0xac, 0xad, i64, i32],
  [0xb2, 0xb3, f32, i32], [0xb4, 0xb5, f32, i64], [0xb6, 0xb6, f32, f64],
  [0xb7, 0xb8, f64, i32], [0xb9, 0xba, f64, i64], [0xbb, 0xbb, f64, f32],
  [0xbc, 0xbc, i32, f32], [0xbd, 0xbd, i64, f64], [0xbe, 0xbe, f32, i32], [0xbf, 0xbf, f64, i64],
  [0xc0, 0xc1, i32, i32],
  [0xfc_000, 0xfc_001, i32, f32], [0xfc_002, 0xfc_003, i32, f64],
  [0xfc_004, 0xfc_005, i64, f32], [0xfc_006, 0xfc_007, i64, f64],
  [0xfd_011, 0xfd_011, v128, i32], [0xfd_012, 0xfd_012, v128, i64],
];

function onVectors(opcodes: Readonly<Record<string, number>>, result: Width, b?: Width): Range[] {
  return Object.values(opcodes).map((opcode) => [VECTOR_PREFIX | opcode, VECTOR_PREFIX | opcode, result, v128, b]);
}

const RANGES = SCALAR.concat(
  onVectors(VECTOR_UNARY, v128),
  onVectors(VECTOR_BINARY, v128, v128),
  onVectors(VECTOR_SHIFT, v128, i32),
  onVectors(VECTOR_TO_I32, i32),
);

/** Each gets a handler that is that one WebAssembly instruction, so the two tiers cannot disagree on its meaning. */
export function pureOperations(): PureOperation[] {
  return RANGES.flatMap(([first, last, result, a, b]) =>
    Array.from({ length: last - first + 1 }, (_, index) => ({ opcode: first + index, result, a, b })),
  );
}

const handlers = new Map<number, number | undefined>();

/** Undefined if the operation is none of those. */
export function handlerOf(opcode: number): number | undefined {
  if (!handlers.has(opcode)) handlers.set(opcode, findHandler(opcode));
  return handlers.get(opcode);
}

function findHandler(opcode: number): number | undefined {
  let handler: number = HANDLER.firstPure;
  for (const row of RANGES) {
    if (opcode >= row[0] && opcode <= row[1]) return handler + opcode - row[0];
    handler += row[1] - row[0] + 1;
  }
  return undefined;
}
