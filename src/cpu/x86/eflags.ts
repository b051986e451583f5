import type { Context } from "../base/context.js";
import {
  ALIGNMENT_CHECKED,
  CARRY,
  DETAIL,
  DIRECTION,
  INVERT_PARITY,
  INVERT_SIGN,
  RESULT,
  STEPPED,
  SYSTEM_FLAGS,
  THREAD_MODE,
} from "./layout.js";

export const CF = 1 << 0;
export const PF = 1 << 2;
export const AF = 1 << 4;
export const ZF = 1 << 6;
export const SF = 1 << 7;
export const TF = 1 << 8;
export const DF = 1 << 10;
export const OF = 1 << 11;
export const NT = 1 << 14;
/** RF is not stored. It matters only to debug registers, and shows only in the flags that a fault saves. */
export const RF = 1 << 16;
export const AC = 1 << 18;
export const ID = 1 << 21;

const CHANGEABLE_SYSTEM_FLAGS = TF | NT | AC | ID;
/** The reserved bit 1, and IF. */
export const ALWAYS_SET = 0x202;

export function getEflags({ words, is64Bit }: Context): number {
  const result = words[RESULT.offset / 4];
  const upperResult = is64Bit ? words[RESULT.offset / 4 + 1] : result >> 31;
  const detail = words[DETAIL.offset / 4];
  const evenParity = (0x9669 >> ((result ^ (result >> 4)) & 15)) & 1;
  return (
    ALWAYS_SET |
    words[SYSTEM_FLAGS / 4] |
    words[CARRY.offset / 4] |
    (evenParity ^ (detail & INVERT_PARITY ? 1 : 0) ? PF : 0) |
    (detail & 8 ? AF : 0) |
    ((result | upperResult) === 0 ? ZF : 0) |
    ((upperResult >>> 31) ^ (detail & INVERT_SIGN) ? SF : 0) |
    (words[DIRECTION / 4] < 0 ? DF : 0) |
    ((detail ^ (detail << 1)) < 0 ? OF : 0)
  );
}

/** Sets the bits that a program could set with `popf`, and ignores the rest. */
export function setEflags(context: Context, eflags: number): void {
  loadEflags(context, eflags);
  if (!(eflags & TF)) context.words[STEPPED.offset / 4] = 0;
}

/** What `popf` itself does: a single-step trap that is due still follows. */
export function loadEflags({ words }: Context, eflags: number): void {
  words[RESULT.offset / 4] = eflags & ZF ? 0 : 0x100;
  words[RESULT.offset / 4 + 1] = 0;
  words[CARRY.offset / 4] = eflags & CF;
  words[DETAIL.offset / 4] =
    (eflags & OF ? 1 << 31 : 0) |
    (eflags & AF ? 8 : 0) |
    (eflags & SF ? INVERT_SIGN : 0) |
    (eflags & PF ? 0 : INVERT_PARITY);
  words[DIRECTION / 4] = eflags & DF ? -1 : 1;
  words[SYSTEM_FLAGS / 4] = eflags & CHANGEABLE_SYSTEM_FLAGS;
  words[THREAD_MODE / 4] = (words[THREAD_MODE / 4] & ~ALIGNMENT_CHECKED) | (eflags & AC ? ALIGNMENT_CHECKED : 0);
}
