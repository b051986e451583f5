/** As much of a source type as it takes to read a value. */
export type ValueType = { readonly name: string; readonly size: number } & Shape;

export type Shape =
  | { readonly kind: "integer"; readonly signed: boolean; readonly labels?: ReadonlyMap<bigint, string> }
  /** Plain `char`, whose arrays are text. */
  | { readonly kind: "character"; readonly signed: boolean }
  | { readonly kind: "float" | "pointer" | "opaque" }
  | { readonly kind: "array"; readonly element: ValueType; readonly count: number }
  | { readonly kind: "record"; readonly members: readonly Member[] };

export interface Member {
  readonly name: string;
  readonly offset: number;
  readonly type: ValueType;
}
