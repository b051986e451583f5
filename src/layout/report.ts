import type { ElfArchitecture } from "../elf/index.js";

/** Where thread-local storage lies, and whether more fits. It is plain data: `--json` prints exactly this. */
export interface Layout {
  /** The name of the program or library. */
  name: string;
  /** A library is laid out as if a program with nothing but the C library had opened it. */
  source: "program" | "library" | "process";
  architecture: ElfArchitecture;
  /** Null for a program without a dynamic linker. */
  libc: { name: "glibc" | "musl"; version: string | null } | null;
  /** Those with thread-local storage, in the order of loading. */
  modules: LayoutModule[];
  /** After the last dlopen. */
  staticTls: StaticTls;
  dlopen: DlopenVerdict[];
  /** The smallest glibc.rtld.optional_static_tls with which all fits. Null if all fits already, or if none helps. */
  tunable: number | null;
  /** The fixes. Any one of them is enough to make every dlopen fit. */
  mends: Fix[];
  warnings: string[];
}

export type TlsModel = "local-exec" | "initial-exec" | "tlsdesc" | "global-dynamic" | "local-dynamic";

/** Why a block is static: it was loaded at start, initial-exec code reaches it, or TLSDESC found room to spare. */
export type StaticCause = "start" | "initial-exec" | "tlsdesc";

export interface LayoutModule {
  name: string;
  path: string;
  /** Its index in each thread's table of blocks. Null if its dlopen fails. */
  id: number | null;
  size: number;
  alignment: number;
  /** Whether its block lies at one offset from every thread's pointer, or would have to. */
  static: boolean;
  /** From the thread pointer to the block's first byte. Null if it has no static room. */
  offset: number | null;
  cause: StaticCause | null;
  /** How its own code reaches variables, its own and others'. */
  models: TlsModel[];
  /** The modules whose code reaches its variables by initial-exec. */
  initialExecUsers: string[];
  /** Why it is static or not, in words. */
  reason: string;
}

/** In bytes. The C library's structure for the thread is not counted. */
export interface StaticTls {
  size: number;
  used: number;
  free: number;
  /** How much was used when the program started. */
  atStart: number;
  /** How much of what is free TLSDESC may still take. */
  optional: number;
}

export interface DlopenVerdict {
  /** As it was given. */
  name: string;
  fits: boolean;
  /** The bytes of the blocks that it cannot load without making static, its dependencies' included. */
  needs: number;
  /** The modules of those blocks. */
  needsFor: string[];
  /** The bytes of the blocks that it makes static only because TLSDESC finds room. */
  optional: number;
  /** Present if it does not fit. */
  refusal?: Refusal;
}

export interface Refusal {
  /** The module that dlerror names. */
  module: string;
  size: number;
  /** "used": a thread has already been given the block dynamically. "musl": no dlopened block can be static. */
  cause: "room" | "alignment" | "used" | "musl";
  /** The bytes that were free when it was refused. */
  free: number;
  /** The blocks that had been given room since the start, in order. */
  takenBy: { name: string; size: number; cause: StaticCause }[];
  /** The rest of the room that was gone: padding, and what closed libraries did not give back. */
  lost: number;
  explanation: string;
}

export type Fix =
  | { kind: "tunable" | "preload"; variable: string; value: string; description: string }
  | { kind: "rebuild"; libraries: string[]; flags: string; description: string };
