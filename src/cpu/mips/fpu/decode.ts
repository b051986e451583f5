import { branch } from "../branches.js";
import { byField, type Operation } from "../instruction.js";
import { tIsNotZero, tIsZero } from "../integer.js";
import { nothing } from "../system.js";
import * as math from "./arithmetic.js";
import { cfc1, ctc1 } from "./control.js";
import { DOUBLE, type Real, type RealFormat, SINGLE } from "./formats.js";
import { ROUNDINGS } from "./ieee.js";
import * as moves from "./moves.js";
import { conditionCode, move } from "./moves.js";

const CVT_S = 0x20;
const CVT_D = 0x21;

function byFunction<V extends Real<V>>(format: RealFormat<V>, conversion: Record<number, Operation>): Operation {
  const { add, sub, mul, div, sqrt, abs, neg, recip, rsqrt } = math.arithmetic(format);
  // biome-ignore format: a table
  const table: Record<number, Operation> = {
    0: add, 1: sub, 2: mul, 3: div, 4: sqrt, 5: abs, 6: move(format), 7: neg,
    17: move(format, conditionCode), 18: move(format, tIsZero), 19: move(format, tIsNotZero),
    21: recip, 22: rsqrt,
    36: math.toInteger(format, 32, "nearest"), 37: math.toInteger(format, 64, "nearest"),
    ...conversion,
  };
  ROUNDINGS.forEach((rounding, index) => {
    table[0x08 + index] = math.toInteger(format, 64, rounding);
    table[0x0c + index] = math.toInteger(format, 32, rounding);
  });
  const compare = math.compare(format);
  for (let code = 0x30; code <= 0x3f; code++) table[code] = compare;
  return byField(0, 6, table);
}

// biome-ignore format: a table
export const cop1 = byField(21, 5, {
  0: moves.mfc1, 2: cfc1, 3: moves.mfhc1, 4: moves.mtc1, 6: ctc1, 7: moves.mthc1,
  8: byField(17, 1, [branch(conditionCode), branch(conditionCode, { likely: true })]),
  16: byFunction(SINGLE, { [CVT_D]: math.doubleFromSingle }),
  17: byFunction(DOUBLE, { [CVT_S]: math.singleFromDouble }),
  20: byField(0, 6, { [CVT_S]: math.singleFromWord, [CVT_D]: math.doubleFromWord }),
  21: byField(0, 6, { [CVT_S]: math.singleFromLong, [CVT_D]: math.doubleFromLong }),
});

const single = math.arithmetic(SINGLE);
const double = math.arithmetic(DOUBLE);

// biome-ignore format: a table
export const cop1x = byField(0, 6, {
  0: moves.lwxc1, 1: moves.ldxc1, 5: moves.luxc1,
  8: moves.swxc1, 9: moves.sdxc1, 13: moves.suxc1, 15: nothing,
  32: single.madd, 33: double.madd, 40: single.msub, 41: double.msub,
  48: single.nmadd, 49: double.nmadd, 56: single.nmsub, 57: double.nmsub,
});
