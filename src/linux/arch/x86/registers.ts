/** A thread's registers as tracers and core files see them, in either width. */

import type { Register } from "../../../area/index.js";
import {
  CS,
  DS,
  EAX,
  ES,
  FS,
  FSAVE_SIZE,
  FXSAVE_SIZE,
  frstor,
  fsave,
  fxrstor,
  fxsave,
  GS,
  getRegister64,
  ID,
  SS,
  setRegister64,
} from "../../../cpu/x86/index.js";
import { EINVAL, fail } from "../../abi/errno.js";
import { packLongs, viewOf } from "../../abi/user-memory.js";
import { NT_PRFPREG, NT_PRSTATUS, type RegisterSet } from "../../tasks/register-set.js";
import type { X86Architecture } from "./segments.js";
import type { X86ArchThread } from "./thread.js";

const NT_386_TLS = 0x200;
const NT_PRXFPREG = 0x46e62b7f;
const FSAVE_SELECTORS = { code: 16, data: 24 } as const;

/** By the numbers that instructions give them. */
export const GENERAL_REGISTERS: readonly string[] = "ax cx dx bx sp bp si di r8 r9 r10 r11 r12 r13 r14 r15".split(" ");
const SELECTORS = { ds: DS, es: ES, fs: FS, gs: GS, cs: CS, ss: SS } as const;
const BASES = { fsBase: FS, gsBase: GS } as const;

/** struct user_regs_struct. `call` is its orig_ax. */
const USER_REGISTERS = {
  i386: "bx cx dx si di bp ax ds es fs gs call ip cs flags sp ss".split(" "),
  x86_64: "r15 r14 r13 r12 bp bx r11 r10 r9 r8 ax cx dx si di call ip cs flags sp ss fsBase gsBase ds es fs gs".split(
    " ",
  ),
};

type Values = Record<string, bigint>;

export function registerSets(arch: X86ArchThread, view: X86Architecture): RegisterSet[] {
  const { context } = arch;
  const { area } = arch.segments;
  const isLong = view === "x86_64";
  const extended = {
    read: () => floatImage(FXSAVE_SIZE, (image) => fxsave(context, image, isLong)),
    write: (image: Uint8Array) => fxrstor(context, viewOf(image), isLong) || fail(EINVAL),
  };
  const floating: RegisterSet[] = isLong
    ? [{ type: NT_PRFPREG, unit: 8, ...extended }]
    : [
        {
          type: NT_PRFPREG,
          read: () => fsaveImage(arch),
          write: (image) => frstor(context, viewOf(image)),
        },
        { type: NT_PRXFPREG, ...extended },
      ];
  const slots: RegisterSet = {
    type: NT_386_TLS,
    read: (length) => orFail(area.readTlsRegset(length)) as Uint8Array,
    write: (image) => orFail(area.writeTlsRegset(image)),
    coreNote: () => (isLong ? undefined : area.coreNote()),
  };
  return [generalSet(arch, view), ...floating, slots];
}

export function floatImage(size: number, save: (image: DataView) => void): Uint8Array {
  const image = new Uint8Array(size);
  save(viewOf(image));
  return image;
}

/** Linux makes this image from that of `fxsave`. A 64-bit one has no selectors there, and gives the thread's own. */
export function fsaveImage({ context, segments, machine }: X86ArchThread): Uint8Array {
  return floatImage(FSAVE_SIZE, (image) => {
    fsave(context, image);
    if (machine.kernel.bits === 32) return;
    image.setUint32(FSAVE_SELECTORS.code, segments.selector(CS), true);
    image.setUint16(FSAVE_SELECTORS.data, segments.selector(DS), true);
  });
}

function orFail(result: Uint8Array | number): Uint8Array | number {
  return typeof result === "number" && result < 0 ? fail(-result) : result;
}

function generalSet(arch: X86ArchThread, view: X86Architecture): RegisterSet {
  const abi = arch.machine.abi(view);
  const { wordSize } = abi;
  const names = USER_REGISTERS[view];
  return {
    type: NT_PRSTATUS,
    unit: wordSize,
    read(): Uint8Array {
      const values = currentValues(arch);
      return packLongs(
        abi,
        names.map((name) => values[name]),
      );
    },
    /** Only what differs is written, so that a 32-bit tracer leaves the upper halves of the rest alone. */
    write(image: Uint8Array): void {
      const words = viewOf(image);
      const current = currentValues(arch);
      const changes = names.flatMap((name, index) => {
        const word = wordSize === 8 ? words.getBigUint64(8 * index, true) : BigInt(words.getUint32(4 * index, true));
        return word === BigInt.asUintN(8 * wordSize, current[name]) ? [] : [[name, word]];
      });
      change(arch, current, Object.fromEntries(changes), view);
    },
  };
}

function currentValues(arch: X86ArchThread): Values {
  const { context, segments, thread } = arch;
  const values: Values = {
    call: BigInt(thread.tracing?.callNumber ?? -1),
    ip: BigInt(arch.ip),
    flags: BigInt(arch.flags),
  };
  for (const [register, name] of GENERAL_REGISTERS.entries()) values[name] = getRegister64(context, register);
  for (const [name, register] of Object.entries(SELECTORS)) values[name] = BigInt(segments.selector(register));
  for (const [name, register] of Object.entries(BASES)) values[name] = BigInt(segments.area.segments[register].base);
  return thread.inCall ? { ...values, call: values.ax, ax: BigInt(thread.callResult) } : values;
}

function change(arch: X86ArchThread, current: Values, changes: Values, tracer: X86Architecture): void {
  const { context, thread } = arch;
  const { area } = arch.segments;
  const int = (value: bigint): number => Number(BigInt.asIntN(32, value));
  for (const [name, register] of Object.entries(BASES)) {
    if (name in changes) orFail(area.pokeBase(register, changes[name]));
  }
  for (const [name, register] of Object.entries(SELECTORS)) {
    if (name in changes) orFail(area.pokeSelector(register as Register, int(changes[name]), tracer));
  }
  const values = { ...current, ...changes };
  for (const [register, name] of GENERAL_REGISTERS.entries()) setRegister64(context, register, values[name]);
  if (thread.keepsCall(int(values.call), int(values.ax))) setRegister64(context, EAX, values.call);
  arch.ip = Number(BigInt.asIntN(64, values.ip));
  arch.setFlags(int(values.flags), ID);
}
