/** The opcode maps. A row is an opcode from D8 to DF, and a column is the middle field of the ModRM byte. */
import { TOWARD_ZERO } from "../../float80/environment.js";
import { log2Of10, log2OfE, log10Of2 } from "../../float80/exponential.js";
import * as formats from "../../float80/operands.js";
import { ln2, pi } from "../../float80/series.js";
import type { HostFunction } from "../../ir/host-function.js";
import { I32 } from "../../ir/values.js";
import * as math from "./arithmetic.js";
import { type Comparison, comparison, fxam } from "./comparison.js";
import * as control from "./control.js";
import {
  conditional,
  type Form,
  type MemorySize,
  numeric,
  onStack,
  reading,
  settingFlags,
  waiting,
  writing,
} from "./forms.js";
import { fldenv, fnsave, fnstenv, frstor } from "./images.js";
import { CONTROL } from "./layout.js";
import { inMemory, type Operand, STACK } from "./operation.js";
import * as transcendental from "./transcendental.js";
import * as transfer from "./transfer.js";

type Row = readonly (Form | undefined)[];

const _ = undefined;

/** A column whose instructions are told apart by the last field of the ModRM byte. */
function group(...members: Row): Form {
  return (builder, instruction) => (members[instruction.modrm & 7] ?? illegal)(builder, instruction);
}

export const illegal: Form = (builder) => builder.trap("illegal");

const OPERATORS = [
  math.ADD,
  math.MULTIPLY,
  _,
  _,
  math.SUBTRACT,
  math.reversed(math.SUBTRACT),
  math.DIVIDE,
  math.reversed(math.DIVIDE),
];

/** The column of `fcom`, which `fcomp` follows. */
const COMPARE = 2;

/** The eight basic operations: the two without an operator compare. */
function basics(operand: Operand): HostFunction[] {
  return OPERATORS.map((operator, column) =>
    operator ? math.arithmetic(operator, operand, 0) : comparison(operand, { pops: column - COMPARE }),
  );
}

const WITH_INTEGER = basics(inMemory(formats.FROM_INT32));
const WITH_REGISTER = basics(STACK);
/** Its `fcomp` is the one above. */
const WITH_REGISTER_POPPING = OPERATORS.map((operator, column) =>
  operator
    ? math.arithmetic(operator, STACK, 1)
    : column === COMPARE
      ? WITH_REGISTER[COMPARE + 1]
      : comparison(STACK, { pops: 2 }),
);

const readingEach = (size: MemorySize, operations: HostFunction[]): Row => operations.map((one) => reading(size, one));
const intoOperand = (operation: HostFunction): Form => onStack(operation, (index) => [index, 0, index]);

function stores(destination: formats.Destination): Row {
  return [0, 1].map((pops) => writing(destination.size as MemorySize, transfer.store(destination, pops)));
}

function fisttp(destination: formats.Destination): Form {
  return writing(destination.size as MemorySize, transfer.store(destination, 1, TOWARD_ZERO));
}

const loadInteger = transfer.load(formats.FROM_INT32);

const fldcw = waiting((builder, instruction) =>
  control.setControlWord(builder, builder.load16(instruction.address(2, false))),
);
const fnstcw: Form = (builder, instruction) =>
  builder.store16(instruction.address(2, true), builder.loadState(I32, CONTROL));
const fnstsw: Form = (builder, instruction) =>
  builder.store16(instruction.address(2, true), control.statusWord(builder));

// biome-ignore format: a table
export const MEMORY_FORMS: readonly Row[] = [
  readingEach(4, basics(inMemory(formats.FROM_SINGLE))),
  [reading(4, transfer.load(formats.FROM_SINGLE)), _, ...stores(formats.TO_SINGLE),
    waiting(fldenv), fldcw, fnstenv, fnstcw],
  readingEach(4, WITH_INTEGER),
  [reading(4, loadInteger), fisttp(formats.TO_INT32), ...stores(formats.TO_INT32),
    _, reading(10, transfer.loadExtended), _, writing(10, transfer.storeExtended)],
  readingEach(8, basics(inMemory(formats.FROM_DOUBLE))),
  [reading(8, transfer.load(formats.FROM_DOUBLE)), fisttp(formats.TO_INT64), ...stores(formats.TO_DOUBLE),
    waiting(frstor), _, fnsave, fnstsw],
  readingEach(2, WITH_INTEGER),
  [reading(2, loadInteger), fisttp(formats.TO_INT16), ...stores(formats.TO_INT16),
    reading(10, transfer.loadDecimal), reading(8, transfer.load(formats.FROM_INT64)),
    writing(10, transfer.storeDecimal), writing(8, transfer.store(formats.TO_INT64, 1))],
];

const plain = (...operations: HostFunction[]): Row => operations.map((operation) => onStack(operation));
const compareWithRegister = (kind: Comparison): Form =>
  (kind.toFlags ? settingFlags : onStack)(comparison(STACK, kind));
const comparesToFlags = (pops: number): Row =>
  [true, false].map((quiet) => compareWithRegister({ pops, quiet, toFlags: true }));
const moves = (...codes: number[]): Row => codes.map((code) => conditional(transfer.fcmov, code));

const fxch = onStack(transfer.fxch);
const fstp = onStack(transfer.storeRegister(1));
const ftst = onStack(WITH_INTEGER[COMPARE], () => [0]);
const fld1 = onStack(loadInteger, () => [1]);
const fldz = onStack(loadInteger, () => [0]);
const constants = plain(
  ...Object.entries({ fldl2t: log2Of10, fldl2e: log2OfE, fldpi: pi, fldlg2: log10Of2, fldln2: ln2 }).map(
    ([name, value]) => transfer.loadConstant(name, value),
  ),
);

const fnop = numeric(() => {});
/** Controls of the 8087 and 80287, which later FPUs accept and ignore. */
const obsolete: Form = () => {};
const fninit: Form = (builder) => builder.callHost(control.fninit);
const fnstswAx: Form = (builder, instruction) => instruction.setAx(control.statusWord(builder));
const fdecstp = numeric((builder) => control.turnStack(builder, -1));
const fincstp = numeric((builder) => control.turnStack(builder, 1));
const ffree = numeric((builder, { modrm }) => control.free(builder, modrm & 7));
const ffreep = numeric((builder, { modrm }) => {
  control.free(builder, modrm & 7);
  control.free(builder, 0);
  control.turnStack(builder, 1);
});

const { f2xm1, fyl2x, fptan, fpatan, fyl2xp1, fsincos, fsin, fcos } = transcendental;
const popping = WITH_REGISTER_POPPING.map(intoOperand);

// biome-ignore format: a table
export const REGISTER_FORMS: readonly Row[] = [
  plain(...WITH_REGISTER),
  [onStack(transfer.loadRegister), fxch, group(fnop), onStack(transfer.storeRegisterUnchecked),
    group(...plain(transfer.fchs, transfer.fabs), _, _, ftst, onStack(fxam)),
    group(fld1, ...constants, fldz),
    group(...plain(f2xm1, fyl2x, fptan, fpatan, math.fxtract, math.fprem1), fdecstp, fincstp),
    group(...plain(math.fprem, fyl2xp1, math.fsqrt, fsincos, math.frndint, math.fscale, fsin, fcos))],
  [...moves(2, 4, 6, 10), _, group(_, compareWithRegister({ pops: 2, quiet: true }))],
  [...moves(3, 5, 7, 11), group(obsolete, obsolete, control.clearExceptions, fninit, obsolete), ...comparesToFlags(0)],
  WITH_REGISTER.map(intoOperand),
  [ffree, fxch, onStack(transfer.storeRegister(0)), fstp,
    compareWithRegister({ quiet: true }), compareWithRegister({ pops: 1, quiet: true })],
  [...popping.slice(0, 3), group(_, popping[3]), ...popping.slice(4)],
  [ffreep, fxch, fstp, fstp, group(fnstswAx), ...comparesToFlags(1)],
];
