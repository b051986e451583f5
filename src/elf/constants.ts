export const FileType = { relocatable: 1, executable: 2, shared: 3, core: 4 } as const;

export const Machine = { i386: 3, m68k: 4, mips: 8, arm: 40, x86_64: 62, aarch64: 183, riscv: 243 } as const;

export const SegmentType = {
  load: 1,
  dynamic: 2,
  interpreter: 3,
  note: 4,
  programHeaders: 6,
  tls: 7,
  gnuStack: 0x6474e551,
  mipsAbiFlags: 0x70000003,
} as const;

export const SegmentFlag = { execute: 1, write: 2, read: 4 } as const;

export const SectionType = { symbols: 2, note: 7, noBits: 8, dynamicSymbols: 11 } as const;

export const SymbolType = { object: 1, function: 2, tls: 6 } as const;
