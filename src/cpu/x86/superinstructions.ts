// See `FrontEnd.superinstructions`. More of them gain nothing: the interpreter outgrows the host's cache of
// instructions.

const EQUALITY = "7400 7500";
const [PUSH, POP, CALL, RET] = ["55", "5d", "e800000000", "c3"];

const ANY_WIDTH = [
  // test r,r in bytes and words; cmp r,r; cmp r,imm; cmpb m,imm; testb m,imm
  ["84c0 85c0 39d0 83f801 803800 f60001", EQUALITY],
  [POP, RET],
  [POP, POP, `${POP} ${RET}`],
  [POP, POP, POP, RET],
  [PUSH, PUSH, PUSH],
];

/** `rex` goes before the instructions that work on whole registers. */
function onWords(rex: string): string[][] {
  const [load, store, move, lea, test, add, sub] = ["8b00", "8900", "89e5", "8d00", "85c0", "83c410", "83ec10"].map(
    (example) => rex + example,
  );
  return [
    [load, `${load} ${store} ${move} ${CALL}`],
    [load, test, EQUALITY],
    [test, EQUALITY],
    [store, `${load} ${store} ${CALL}`],
    [move, `${move} ${CALL}`],
    [`${lea} ${add}`, move],
    [lea, store],
    [add, POP],
    [sub, load],
    [PUSH, move, PUSH],
  ];
}

export const SUPERINSTRUCTIONS_32: readonly string[][] = [
  ...ANY_WIDTH,
  ...onWords(""),
  // Arguments go on the stack.
  [`${PUSH} ff30`, CALL],
  [PUSH, PUSH, CALL],
  ["ff30", "ff30"],
  ["83ec10", PUSH, CALL],
  ["83c410", "8b00 8900 83ec10"],
  ["3900 3b00 833800", EQUALITY],
];

export const SUPERINSTRUCTIONS_64: readonly string[][] = [
  ...ANY_WIDTH,
  ...onWords("48"),
  ["4839d0 48833800", EQUALITY],
];
