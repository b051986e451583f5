import { differential } from "../support/differential.js";
import { cases, expand, target } from "./target.js";

const TESTS = "hi|ls|cc|cs|ne|eq|vc|vs|pl|mi|ge|lt|gt|le";
const EVERY_CONDITION = expand(`s<t|f|${TESTS}> (a0)+`).join("; ");

const SETTERS = expand(
  "<cmp|sub|add|addx|subx|and|move>.<b|w|l> d1,d0",
  "<tst|neg|negx|clr>.<b|w|l> d0",
  "<cmpa.w d0,a2|cmpi.b #-128,d0|subq.w #1,d0|moveq #-1,d0|muls.l d1,d0|mulu.l d1,d2:d0|bfexts d0{#3:#2},d0>",
  "<asl|lsr|rol|roxr>.<b|l> <#1|d1>,d0",
  "<nop|move.w d0,ccr|btst d1,d0|cmp.l d1,d0; btst #0,d2|cmp.l d1,d0; move.l d2,a2; exg d0,d1>",
);

/** A computed jump, so that what follows cannot know what set the condition codes. */
const NEW_RUN = "move.l #1f,(a1); move.l (a1),a3";

differential("m68k conditions", target, [
  ...SETTERS.map((setter) => `${setter}; ${EVERY_CONDITION}`),
  ...SETTERS.map((setter) => `${NEW_RUN}; ${setter}; jmp (a3); 1: ${EVERY_CONDITION}`),
  // Codes that stay live past a branch, on one side only.
  ...expand(`<cmp|add>.w d1,d0; b<eq|lt|hi> 1f; moveq #0,d2; 1: ${EVERY_CONDITION}; addx.l d3,d3`),
]);

differential("m68k branches", target, [
  ...expand(
    `<|cmp.l d1,d0; |tst.b d0; >b<${TESTS}>.s 1f; addq.l #1,a2; 1:`,
    "b<ra|eq>.<s|w|l> 1f; addq.l #1,a2; 1:",
    "bra 2f; 1: addq.l #1,a2; bra 3f; 2: bmi.<s|w|l> 1b; 3:",
    `s<t|f|${TESTS}> d0`,
    "bsr.<s|w|l> 1f; addq.l #1,a2; bra 2f; 1: move.l (sp),d0; <rts|rtd #8|rtd #-4|move.w d1,-(sp); rtr>; 2:",
    "lea 1f,a3; move.l a3,(a0); <jsr|jmp> <1f|(1f,pc)|(a3)|([a0])>; bra 2f; 1: addq.l #1,a2; 2:",
    // A return to somewhere other than the caller, and a switch as GCC makes it.
    "bsr 1f; addq.l #1,a2; 2: bra 3f; 1: addq.l #2,(sp); rts; 3:",
    "and.w #1,d0; move.w (1f,pc,d0.w*2),d0; jmp (2,pc,d0.w); 1: .word 2f-1b, 3f-1b; 2: addq.l #1,a2; 3:",
  ),
  ...cases(
    { inputs: { d0: [0, 1, 5, 0x10000, 0xffff0002] } },
    `db<t|f|${TESTS}> d0,1f; addq.l #1,a2; 1:`,
    "1: add.l d1,d2; db<f|cs|mi> d0,1b",
    "1: addx.l d1,d2; roxr.w #1,d3; dbf d0,1b",
  ),
]);
