// Cases for 32-bit and 64-bit code alike.

import { CONDITIONS, words } from "./target.js";

const lanes = (width, make) => (random) => {
  let value = 0n;
  for (let made = 0; made < 128; made += width) value = (value << BigInt(width)) | make(random, width);
  return value;
};

/** The second operand often shares lanes with the first. */
function operands(make) {
  const resembling = (field) => (random, earlier) => {
    const shared = lanes(64, () => random.pick([0n, 0n, 0n, 2n ** 64n - 1n, 2n ** 32n - 1n]))(random);
    return (earlier[field] & shared) | (make(random) & ~shared);
  };
  return { xmm0: make, xmm1: resembling("xmm0"), mm0: make, mm1: resembling("mm0"), memory: resembling("xmm0") };
}

export const INTEGERS = operands((random) =>
  lanes(random.pick([8, 16, 32, 64]), (_, width) => random.integer(width))(random),
);
export const SINGLES = operands(lanes(32, (random) => random.float(32)));
export const DOUBLES = operands(lanes(64, (random) => random.float(64)));
const count = (random) => random.pick([random.below(70), random.below(17), 2n ** 32n + 1n]);
const COUNTS = { xmm1: count, mm1: count, memory: count };

export const given = (inputs, list) => list.map((asm) => ({ asm, inputs }));
export const from = (names, sources, destination) =>
  words(names).flatMap((name) => sources.map((source) => `${name.replace("_", " ")} ${source}, ${destination}`));
export const sse = (names) => from(names, ["%xmm1", "M"], "%xmm0");
const mmx = (names) => from(names, ["%mm1", "M"], "%mm0");
const both = (names) => [...sse(names), ...mmx(names)];
const withImmediates = (names, values) =>
  words(names)
    .flatMap((name) => values.map((value) => `${name}_$${value},`))
    .join(" ");

const SHIFTS = "psllw pslld psllq psrlw psrld psrlq psraw psrad";
const ORDERS = [0, 0x1b, 0x4e, 0xb1, 0xe7, 0xfe];

export const PACKED = [
  ...given(INTEGERS, [
    ...both(`paddb paddw paddd paddq paddsb paddsw paddusb paddusw psubb psubw psubd psubq psubsb psubsw psubusb psubusw
      pmullw pmulhw pmulhuw pmuludq pmaddwd pavgb pavgw pminub pmaxub pminsw pmaxsw psadbw pand pandn por pxor
      pcmpeqb pcmpeqw pcmpeqd pcmpgtb pcmpgtw pcmpgtd packsswb packuswb packssdw
      punpcklbw punpcklwd punpckldq punpckhbw punpckhwd punpckhdq movq`),
    ...sse(`punpcklqdq punpckhqdq unpcklps unpckhps unpcklpd unpckhpd andps andpd andnps andnpd orps orpd xorps xorpd
      movaps movapd movups movupd movdqa movdqu movss movsd`),
  ]),
  ...given(COUNTS, both(SHIFTS)),
  ...[
    ...[0, 1, 7, 15, 16, 31, 32, 63, 64, 200].flatMap((amount) => [
      ...from(`${SHIFTS} pslldq psrldq`, [`$${amount}`], "%xmm1"),
      ...from(SHIFTS, [`$${amount}`], "%mm1"),
    ]),
    ...sse(withImmediates("pshufd pshuflw pshufhw shufps shufpd", ORDERS)),
    ...mmx(withImmediates("pshufw", ORDERS)),
    ...words("movaps movapd movups movupd movdqa movdqu movss movsd movq").flatMap((name) => [
      `${name} %xmm1, M`,
      `{store} ${name} %xmm1, %xmm0`,
    ]),
    ...words("movups movupd movdqu movss movsd movq movd movlps movhps movlpd movhpd").flatMap((name) => [
      `${name} M + 3, %xmm0`,
      `${name} %xmm1, M + 5`,
    ]),
    ...from("movntps movntpd movntdq", ["%xmm1"], "M"),
    ...from("movhlps movlhps", ["%xmm1"], "%xmm0"),
    ...from("movq movd movntq", ["%mm1"], "M + 1"),
    ...from("movmskps movmskpd", ["%xmm1"], "%ecx"),
    ...words("%xmm1 %mm1").flatMap((vector) => [
      ...from(`movd ${withImmediates("pinsrw", [0, 3, 6, 13])}`, ["%ecx", "M + 1"], vector),
      ...from(`movd pmovmskb ${withImmediates("pextrw", [0, 3, 6, 13])}`, [vector], "%ecx"),
      `pxor ${vector}, ${vector}`,
    ]),
    "{store} movq %mm1, %mm0",
    "movq2dq %mm1, %xmm0",
    "movdq2q %xmm1, %mm0",
    "mov $M + 1, %edi; maskmovq %mm1, %mm0",
    "mov $M + 1, %edi; maskmovdqu %xmm1, %xmm0",
    "emms",
    "fxsave stack_top - 512; pxor %xmm1, %xmm1; pxor %mm0, %mm0; fxrstor stack_top - 512",
    "fxsave stack_top - 512; movups stack_top - 512 + 170, %xmm0; movq stack_top - 512 + 48, %mm0",
  ].map((asm) => ({ asm, samples: 4 })),
];

const each = (names, suffixes) =>
  words(names)
    .flatMap((name) => words(suffixes).map((suffix) => name + suffix))
    .join(" ");

const floats = (letter, width, inputs) => [
  ...given(inputs, sse(each("add sub mul div", `p${letter} s${letter}`))).map((entry) => ({
    ...entry,
    nanWidth: width,
  })),
  ...given(inputs, [
    ...sse(each("sqrt min max cmpeq cmplt cmple cmpunord cmpneq cmpnlt cmpnle cmpord", `p${letter} s${letter}`)),
    ...sse(`comis${letter} ucomis${letter} cvtp${letter}2dq cvttp${letter}2dq`),
    ...sse(letter === "s" ? "cvtps2pd cvtss2sd" : "cvtpd2ps cvtsd2ss"),
    ...from(`cvts${letter}2si cvtts${letter}2si`, ["%xmm1", "M"], "%ecx"),
    ...from(`cvtp${letter}2pi cvttp${letter}2pi`, ["%xmm1", "M"], "%mm0"),
    `ucomis${letter} %xmm1, %xmm0; ${CONDITIONS.map((name, index) => `set${name} M + ${index}`).join("; ")}`,
  ]),
  ...given(INTEGERS, [
    ...sse(`cvtdq2p${letter}`),
    ...from(`cvtsi2s${letter}`, ["%ecx", "M"], "%xmm0"),
    ...from(`cvtpi2p${letter}`, ["%mm1", "M"], "%xmm0"),
  ]),
];

/** `nanWidth` marks those that choose between two NaNs. */
export const FLOATS = [...floats("s", 32, SINGLES), ...floats("d", 64, DOUBLES)];

export const LATER_PACKED = [
  ...given(INTEGERS, [
    ...both(`pshufb phaddw phaddd phaddsw phsubw phsubd phsubsw pmaddubsw psignb psignw psignd pmulhrsw
      pabsb pabsw pabsd`),
    ...sse(`movddup movsldup movshdup ptest pmuldq pcmpeqq pcmpgtq packusdw pmulld phminposuw
      ${each("pmin pmax", "sb sd uw ud")} ${each("pmovsx pmovzx", "bw bd bq wd wq dq")}`),
    ...from("pblendvb blendvps blendvpd", ["%xmm1", "M"], "%xmm0"),
    ...from("pblendvb blendvps blendvpd", ["M"], "%xmm1"),
    "pandn %xmm1, %xmm0; ptest %xmm0, %xmm1",
    "pxor %xmm1, %xmm0; pand %xmm1, %xmm0; ptest %xmm1, %xmm0; pandn M, %xmm0; ptest %xmm1, %xmm0",
    "pcmpeqw %xmm0, %xmm0; psllw $15, %xmm0; pmulhrsw %xmm0, %xmm1; pmulhrsw %xmm0, %xmm0",
    ...["b %ch", "b M + 1", "w %cx", "w M + 1", "l %ecx", "l M + 1"].map((operand) => `crc32${operand}, %edx`),
  ]),
  ...[
    ...both(withImmediates("palignr", [0, 1, 7, 8, 9, 15, 16, 17, 31, 32, 200])),
    ...sse(withImmediates("blendps blendpd pblendw insertps mpsadbw", [0, 1, 6, 0x1b, 0x4d, 0xb2, 0xe4, 0xff])),
    ...from(withImmediates("pinsrb pinsrd", [0, 3, 6, 13, 0xf2]), ["%esi", "M + 1"], "%xmm0"),
    ...["%esi", "M + 1"].flatMap((destination) =>
      from(withImmediates("pextrb pextrw pextrd extractps", [0, 3, 6, 13, 0xf2]), ["%xmm1"], destination),
    ),
    "{store} pextrw $5, %xmm1, %esi",
    ...from(`lddqu movddup ${each("pmovsx pmovzx", "bw bd bq")} insertps_$0x90,`, ["M + 3"], "%xmm0"),
    "movntdqa M, %xmm0",
  ].map((asm) => ({ asm, samples: 4 })),
];

const ROUNDINGS = [0, 1, 2, 3, 4, 8, 9, 10, 11, 12, 0xf7];

/** Makers differ in which of several NaNs a sum across lanes gives. */
const atMostOneNaN = (width) => (inputs) =>
  ["xmm1", "memory"].every((field) => countSpecial(inputs.xmm0, width) + countSpecial(inputs[field], width) <= 1);

function countSpecial(vector, width) {
  const exponent = width === 32 ? 0x7f800000n : 0x7ffn << 52n;
  const shifts = width === 32 ? [0n, 32n, 64n, 96n] : [0n, 64n];
  return shifts.filter((shift) => ((vector >> shift) & exponent) === exponent).length;
}

const laterFloats = (letter, width, inputs) => [
  ...given(inputs, sse(`addsubp${letter} ${withImmediates(`roundp${letter} rounds${letter}`, ROUNDINGS)}`)),
  ...given(
    inputs,
    sse(`haddp${letter} hsubp${letter} ${withImmediates(`dpp${letter}`, [0xff, 0x31, 0x76, 0x92, 0x0f])}`),
  ).map((entry) => ({ ...entry, where: atMostOneNaN(width) })),
];

export const LATER_FLOATS = [...laterFloats("s", 32, SINGLES), ...laterFloats("d", 64, DOUBLES)];
