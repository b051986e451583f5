import { Fault } from "../../base/trap.js";
import type { Builder } from "../../ir/builder.js";
import { hostFunction } from "../../ir/host-function.js";
import { I32, i32 } from "../../ir/values.js";
import { UNORDERED_VECTOR } from "./fpu.js";
import { ACCRUED, BSUN, CONDITION_SHIFT, FPCR, FPSR, NAN, PENDING } from "./layout.js";

const raisePending = hostFunction("m68k.raisePending", ({ context: { data } }) => {
  const vector = data.getUint32(PENDING, true);
  data.setUint32(PENDING, 0, true);
  throw new Fault("float", vector);
});

/** An enabled exception is raised when the next instruction that computes or tests begins. */
export function awaitExceptions(builder: Builder): void {
  builder.callHostIf(builder.loadState(I32, PENDING), raisePending);
}

/** Truth tables: bit n says whether the condition code is set when the four codes together are n. */
const N = 0xff00;
const Z = 0xf0f0;
const U = 0xaaaa;

/** F, EQ, OGT, OGE, OLT, OLE, OGL and OR; then UN, UEQ, UGT, UGE, ULT, ULE, NE and T. */
// biome-ignore format: a table
const PREDICATES = [
  0, Z, ~(U | Z | N), Z | ~(U | N), N & ~(U | Z), Z | (N & ~U), ~(U | Z), ~U,
  U, U | Z, U | ~(N | Z), U | Z | ~N, U | (N & ~Z), U | Z | N, ~Z, ~0,
];

/** Makes a predicate raise an exception when the last comparison was unordered. */
const SIGNALLING = 0x10;

export function holds(builder: Builder, predicate: number): I32 {
  awaitExceptions(builder);
  const status = builder.loadState(I32, FPSR);
  if (predicate & SIGNALLING) {
    const raised = status
      .and(NAN)
      .ne(0)
      .mul(BSUN | ACCRUED.invalid);
    builder.storeState(FPSR, status.or(raised));
    builder.trapIf(raised.and(builder.loadState(I32, FPCR)).and(BSUN), "float", UNORDERED_VECTOR);
  }
  return i32(PREDICATES[predicate & 15])
    .shrU(status.shrU(CONDITION_SHIFT))
    .and(1);
}
