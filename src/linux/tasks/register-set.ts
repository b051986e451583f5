/** Registers as ptrace and core files present them. */
export interface RegisterSet {
  /** The ELF note type, such as NT_PRSTATUS. */
  readonly type: number;
  /** A tracer moves whole multiples of this many bytes; by default 4. */
  readonly unit?: number;
  /** Either may throw an `Errno`. `length` is the room that a tracer has offered; the image may exceed it. */
  read(length?: number): Uint8Array;
  write(image: Uint8Array): void;
  /** What a core file holds, if that is not always the image. */
  coreNote?(): Uint8Array | undefined;
}

export const NT_PRSTATUS = 1;
export const NT_PRFPREG = 2;

/** Replaces the bytes at `offset`, and leaves the rest of the set as it is. */
export function patchRegisters(set: RegisterSet, offset: number, bytes: Uint8Array, length?: number): number {
  const image = set.read(length);
  image.set(bytes, offset);
  set.write(image);
  return 0;
}
