export { F32, F64, f32, f64 } from "./values/floats.js";
export { I32, type Int, i32, known, select } from "./values/i32.js";
export { I64, i64, knownLong, type Long } from "./values/i64.js";
export type { Value, ValueType } from "./values/value.js";
export { V128, v128 } from "./values/vector.js";
