import { differential } from "../support/differential.js";
import { cases, expand, layout, target } from "./target.js";

const STEPPING = "(a0)+|-(a0)|(sp)+|-(sp)";
const CONTROL = "(a0)|(-6,a0)|(5,a0,d4.w)|(-3,a1,d4.l*8)|middle|(-0x12345,a3)|(middle,d4.w*2)|(0x100,a4,d4.l*4)";
const FAR_BASES = "lea (0x12345,a0),a3; lea (-0x100,a0),a4";

differential(
  "m68k addressing modes",
  target,
  [
    ...expand(
      `${FAR_BASES}; move.<b|w|l> <d1|#-2|${STEPPING}|${CONTROL}>,d0`,
      `${FAR_BASES}; move.<b|w|l> d0,<${STEPPING}|${CONTROL}>`,
      `${FAR_BASES}; lea <${CONTROL}>,a2`,
      `${FAR_BASES}; pea <(sp)|${CONTROL}>`,
      `move.<b|w|l> <${STEPPING}|(1,a1)>,<${STEPPING}|(2,a0,d4.w)>`,
      "move.<w|l> <a0|sp>,<(a0)+|-(a0)|-(sp)>",
      "movea.<w|l> <d0|a2|(a0)+|#-2>,<a0|a2>",
      "lea <(0x7ffe).w|(-2).w|(1,a2,d0.w*4)|(-128,a2,a2.w)|(127,a2,sp.l*2)|(0x12345678,a2,d0.w*8)>,a2",
    ),
    ...expand(
      // Memory indirection: the pointer is at (8,a1), or at that plus the index.
      "move.l a0,(8,a1); move.l <([8,a1])|([8,a1],2)|([8,a1],d4.w*2)|([8,a1],d4.l*4,-6)>,d0",
      "move.l a0,(8,a1,d4.l*4); <move.w d0,|addq.l #1,|pea ><([8,a1,d4.l*4])|([8,a1,d4.w*4],3)>",
      "lea <([a1],0x12345)|([a1,d4.l],-1)|([middle],d0.w*8,0x12345)|([middle,d4.w])|([za0,a1.l])|([a1],a2.l)>,a2",
    ),
    ...expand(
      "<move.l|cmp.w|add.b> <(1f,pc)|(1f,pc,d4.w*2)|(1f:l,pc,d4.l)|([2f,pc])|([2f,pc],d4.w,2)>,d0",
      "<tst.w |cmpi.l #5,|btst #3,|btst d0,|pea >(1f,pc)",
      "movem.w (1f,pc),d0/a2",
      "bfextu (1f,pc){#3:#20},d0",
      "lea (middle,zpc,d0.l),a2",
    ).map((asm) => `${asm}; bra 3f; .long 0x01820384; 1: .long 0x85068708, 0x090a8b0c; 2: .long middle; 3:`),
  ],
  8,
);

const LISTS = "d0|d1-d3/a2|d0-d4/a0-a2/sp";
const middle = layout.addressOf("memory") + 48;

differential(
  "m68k moves",
  target,
  [
    ...expand(
      "moveq #<0|1|-1|127|-128>,d0",
      "exg <d0,d1|a0,a2|d0,a2|d0,d0>",
      "move.w ccr,<d0|-(sp)>",
      "move.w <d0|(a0)+|#0x1c>,ccr",
      `movem.<w|l> <${LISTS}>,<-(a0)|-(sp)|(-4,a0)>`,
      `movem.<w|l> <(a0)+|(sp)+|(-4,a0)|(-8,a0,d4.w)>,<${LISTS}>`,
      "movem.l <#0,-(a0)|(a0)+,#0>",
      "movep.<w|l> <d0,(-3,a0)|(1,a0),d0>",
      "<link.w a2,#-8|link.w a2,#0|link.l a2,#-0x12340|unlk a0>",
      "nop",
    ),
    ...cases(
      { inputs: { a0: [middle - 32, middle - 17], a1: [middle, middle + 5] } },
      "move16 <(a0)+,(a1)+|(a0)+,middle|(a0),middle|middle,(a0)+|middle,(a0)>",
    ),
  ],
  12,
);

const sized = (template: string) => ["w", "l"].map((size) => template.replaceAll(".s", `.${size}`));

differential("m68k compare and swap", target, [
  ...expand("cas.<b|w|l> d0,d2,(a0)", "move.l d1,(a0); cas.<b|w|l> d0,<d2|d0>,(a0)+", "cas.<b|w|l> d0,d2,-(a0)"),
  ...cases(
    {
      inputs: { a0: middle, a1: middle + 8, d3: (random, { d2 }) => random.pick([d2, random.integer()]) },
      samples: 150,
    },
    ...sized("move.s d1,(a0); move.s d3,(a1); move.l a1,d5; cas2.s d0:d2,d4:d3,(a0):(<a1|d5>)"),
  ),
]);
