import { Environment, NEAREST } from "../../../src/cpu/float80/environment.js";
import { DOUBLE } from "../../../src/cpu/float80/formats.js";
import { type Real, special } from "../../../src/cpu/float80/real.js";
import { round } from "../../../src/cpu/float80/rounding.js";

const view = new DataView(new ArrayBuffer(8));

export const environment = (mode = NEAREST) =>
  new Environment({ defaultNaN: special("nan", false, 3n << 62n), tinyBeforeRounding: false }, mode);

export function fromNumber(x: number): Real {
  view.setFloat64(0, x);
  return DOUBLE.decode(view.getBigUint64(0));
}

export function toNumber(x: Real): number {
  view.setBigUint64(0, DOUBLE.encode(round(x, DOUBLE, environment())));
  return view.getFloat64(0);
}
